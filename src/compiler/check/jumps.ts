import type { Expression } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { present } from "../../support/errors.ts";
import { labelsOwnedBy } from "../trees/labels.ts";
import type { Refusal } from "./path.ts";

/** A stretch of code, as jumps see it. Only a statement can be jumped into. */
export class Region {
  constructor(
    readonly kind: "statement" | "expression" | "try" | "catch" | "filter" | "finally",
    readonly parent: Region | null,
  ) {}

  /** This region, then those around it. */
  *outwards(): Iterable<Region> {
    for (let region: Region | null = this; region; region = region.parent) yield region;
  }

  isWithin(other: Region): boolean {
    let region: Region | null = this;
    while (region && region !== other) region = region.parent;
    return region !== null;
  }
}

const statementKinds = new Set<Expression["kind"]>(["block", "conditional", "switch", "loop", "label", "goto"]);

interface Jump {
  readonly target: LabelTarget;
  readonly from: Region;
  readonly position: number;
}

/** Checks the labels and jumps of one lambda. */
export class JumpChecker {
  /** Where each label was last placed. Its places never nest, so no earlier one is around the node at hand. */
  readonly #homes = new Map<LabelTarget, Region>();
  readonly #repeated = new Set<LabelTarget>();
  /** The jumps to labels that no region around them has. */
  readonly #entries: Jump[] = [];

  constructor(readonly refuse: Refusal) {}

  /** The region of a node's children. */
  enter(node: Expression, parent: Expression, outer: Region, position: number): Region {
    if (!statementKinds.has(node.kind)) return outer.kind === "expression" ? outer : new Region("expression", outer);
    const region = new Region("statement", outer);
    for (const target of labelsOwnedBy(node, parent)) {
      const earlier = this.#homes.get(target);
      if (earlier && region.isWithin(earlier)) this.refuse(position, `the label ${target} is placed twice.`);
      if (earlier) this.#repeated.add(target);
      this.#homes.set(target, region);
    }
    if (node.kind === "goto") {
      const jump = { target: node.target, from: outer, position };
      const home = this.#homes.get(node.target);
      if (home && outer.isWithin(home)) this.#checkExit(jump, home);
      else this.#entries.push(jump);
    }
    return region;
  }

  /** Returns whether any jump goes into a statement from outside it. */
  finish(): boolean {
    for (const jump of this.#entries) this.#checkExit(jump, this.#checkEntry(jump));
    return this.#entries.length > 0;
  }

  /** The jump leaves every region below `meeting`. */
  #checkExit({ target, from, position }: Jump, meeting: Region): void {
    for (let region = from; region !== meeting; region = present(region.parent)) {
      if (region.kind === "filter") this.refuse(position, `a jump to ${target} cannot leave a filter.`);
      if (region.kind === "finally")
        this.refuse(position, `a jump to ${target} cannot leave a finally or fault block.`);
    }
  }

  /** Returns the region that holds both the jump and the label. */
  #checkEntry({ target, from, position }: Jump): Region {
    const home = this.#homes.get(target);
    if (!home) this.refuse(position, `the label ${target} is not placed anywhere in this lambda.`);
    if (this.#repeated.has(target))
      this.refuse(position, `the label ${target} is placed in several blocks, and the jump is in none of them.`);
    if (!target.type.isVoid)
      this.refuse(position, `a jump into a block cannot bring a value, as this one to ${target} would.`);
    const aroundJump = new Set(from.outwards());
    let region = home;
    for (; !aroundJump.has(region); region = present(region.parent)) {
      const what = region.kind === "expression" ? "an expression" : `a ${region.kind} block`;
      if (region.kind !== "statement") this.refuse(position, `a jump to ${target} cannot enter ${what}.`);
    }
    return region;
  }
}
