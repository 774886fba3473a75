import type { Expression } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { appended, none } from "../../support/collections.ts";
import { labelsOwnedBy } from "../labels.ts";
import type { Path, Refusal } from "./path.ts";

/** A stretch of code, as jumps see it. Only a statement can be jumped into. */
export class Region {
  labels: Set<LabelTarget> | undefined;

  constructor(
    readonly kind: "statement" | "expression" | "try" | "catch" | "filter" | "finally",
    readonly parent: Region | null,
  ) {}

  /** This region, then those around it. */
  *outwards(): Iterable<Region> {
    for (let region: Region | null = this; region; region = region.parent) yield region;
  }
}

const statementKinds = new Set<Expression["kind"]>(["block", "conditional", "switch", "loop", "label", "goto"]);

/** Checks the labels and jumps of one lambda. */
export class JumpChecker {
  readonly #definitions = new Map<LabelTarget, readonly Region[]>();
  readonly #jumps: { target: LabelTarget; from: Region; path: Path }[] = [];

  constructor(readonly refuse: Refusal) {}

  /** The region of a node's children. */
  enter(path: Path, outer: Region): Region {
    const { node } = path;
    if (!statementKinds.has(node.kind)) return outer.kind === "expression" ? outer : new Region("expression", outer);
    const region = new Region("statement", outer);
    for (const target of labelsOwnedBy(node, path.parent?.node)) {
      for (const around of this.#definitions.has(target) ? region.outwards() : []) {
        if (around.labels?.has(target)) this.refuse(path, `the label ${target} is placed twice.`);
      }
      region.labels ??= new Set();
      region.labels.add(target);
      this.#definitions.set(target, appended(this.#definitions.get(target) ?? none, region));
    }
    if (node.kind === "goto") this.#jumps.push({ target: node.target, from: outer, path });
    return region;
  }

  /** Returns whether any jump goes into a statement from outside it. */
  finish(): boolean {
    let entersStatement = false;
    for (const { target, from, path } of this.#jumps) {
      const definitions =
        this.#definitions.get(target) ??
        this.refuse(path, `the label ${target} is not placed anywhere in this lambda.`);
      const left: Region[] = [];
      for (const region of from.outwards()) if (left.push(region) && region.labels?.has(target)) break;
      if (!left.at(-1)?.labels?.has(target)) {
        entersStatement = true;
        left.length = left.indexOf(this.#checkEntry(target, definitions, new Set(left), path));
      }
      const barrier = left.find(({ kind }) => kind === "finally" || kind === "filter");
      if (barrier)
        this.refuse(
          path,
          `a jump to ${target} cannot leave a ${barrier.kind === "filter" ? "filter" : "finally or fault block"}.`,
        );
    }
    return entersStatement;
  }

  /** Returns the region that holds both the jump and the label. */
  #checkEntry(target: LabelTarget, definitions: readonly Region[], aroundJump: Set<Region>, path: Path): Region {
    if (definitions.length > 1)
      this.refuse(path, `the label ${target} is placed in several blocks, and the jump is in none of them.`);
    if (!target.type.isVoid)
      this.refuse(path, `a jump into a block cannot bring a value, as this one to ${target} would.`);
    for (const region of definitions[0]?.outwards() ?? []) {
      if (aroundJump.has(region)) return region;
      if (region.kind !== "statement") {
        this.refuse(
          path,
          `a jump to ${target} cannot enter ${region.kind === "expression" ? "an expression" : `a ${region.kind} block`}.`,
        );
      }
    }
    return this.refuse(path, `the label ${target} is not placed anywhere in this lambda.`);
  }
}
