import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { declaredAround, Environment } from "../../expressions/scopes.ts";
import { childrenOf, largestTree } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { run, type Steps } from "../../support/steps.ts";
import { inlinedLambdaOf } from "../reduce/calls.ts";
import { JumpChecker, Region } from "./jumps.ts";
import { faultOf, refusalTypeOf } from "./node-rules.ts";
import { type Path, type Refusal, refusalFor } from "./path.ts";

/** What a tree holds, so that passes with nothing to do can be skipped. */
export interface Survey {
  readonly kinds: ReadonlySet<Expression["kind"]>;
  /** Whether a jump goes into a statement from outside it. */
  readonly entersStatement: boolean;
}

/** Where in the tree a node stands. */
interface Surroundings {
  /** Stands for the method that the node will be compiled into. */
  readonly method: object;
  readonly jumps: JumpChecker | null;
  readonly region: Region;
  readonly inFilter: boolean;
  /** Whether this is within a call site's binder, which is evaluated apart from the lambda. */
  readonly inBinder: boolean;
}

/** Refuses a tree that cannot compile, with the path to the node at fault. After this, no pass finds fault. */
export function check(lambda: LambdaExpression, name: string): Survey {
  const checker = new Checker(refusalFor(name));
  const region = new Region("statement", null);
  run(
    checker.visit(
      { node: lambda, parent: null },
      { method: lambda, jumps: new JumpChecker(checker.refuse), region, inFilter: false, inBinder: false },
    ),
  );
  return checker;
}

class Checker implements Survey {
  readonly kinds = new Set<Expression["kind"]>();
  entersStatement = false;
  readonly #declarers = new Environment<Surroundings>();
  #size = 0;

  constructor(readonly refuse: Refusal) {}

  *visit(path: Path, outer: Surroundings): Steps {
    const { node } = path;
    if (path.parent) this.kinds.add(node.kind);
    if (outer.jumps) this.#checkNode(path, outer);
    const inner = this.#inside(path, outer);
    const scopeOf = declaredAround(node);
    const parts = node.kind === "try" ? partsOf(node, inner) : undefined;
    let scope: readonly ParameterExpression[] = none;
    let index = -1;
    for (const child of childrenOf(node)) {
      index++;
      let here = parts?.[index] || inner;
      if (node.kind === "dynamic" && index === 0) here = { ...inner, inBinder: true };
      if (scopeOf(index) !== scope) {
        this.#declarers.leave(scope);
        scope = scopeOf(index);
        this.#declarers.enter(scope, () => here);
      }
      const childPath = { node: child, parent: path };
      if (++this.#size > largestTree)
        this.refuse(childPath, `the tree has over ${largestTree} nodes, a shared node counting each time it is used.`);
      if (child.kind === "parameter") this.#checkUse(child, childPath, here);
      else if (child.kind !== "constant") yield this.visit(childPath, here);
    }
    this.#declarers.leave(scope);
    if (node.kind === "lambda" && inner.jumps?.finish()) this.entersStatement = true;
  }

  #inside(path: Path, outer: Surroundings): Surroundings {
    const { node, parent } = path;
    // A quoted lambda is not compiled, so only its use of variables is checked.
    if (node.nodeType === "Quote" && !isInlined(parent, node)) return { ...outer, jumps: null };
    if (node.kind === "runtimeVariables") return { ...outer, method: node };
    if (node.kind !== "lambda") {
      const region = outer.jumps?.enter(path, outer.region) ?? outer.region;
      return region === outer.region ? outer : { ...outer, region };
    }
    const own = { jumps: outer.jumps && new JumpChecker(this.refuse), region: new Region("statement", null) };
    const inlined =
      isInlined(parent, node) || (parent?.node.nodeType === "Quote" && isInlined(parent.parent, parent.node));
    return inlined ? { ...outer, ...own } : { ...outer, ...own, method: path, inFilter: false };
  }

  #checkNode(path: Path, { region, inFilter }: Surroundings): void {
    const { node } = path;
    const fault = faultOf(node);
    if (fault) this.refuse(path, fault, refusalTypeOf(node));
    if (node.kind === "try" && inFilter) this.refuse(path, "a filter cannot hold a try.");
    if (node.kind === "throw" && !node.operand) {
      const handler = [...region.outwards()].find(
        ({ kind }) => kind === "catch" || kind === "finally" || kind === "filter",
      );
      if (handler?.kind !== "catch")
        this.refuse(path, "a rethrow must be inside a catch block, and not in a finally within it.");
    }
  }

  #checkUse(variable: ParameterExpression, path: Path, here: Surroundings): void {
    const declarer = this.#declarers.get(variable);
    if (declarer?.method === here.method && declarer.inBinder === here.inBinder) return;
    const name = `${variable.name ?? "a nameless variable"} (${variable.type})`;
    if (!declarer) {
      this.refuse(
        path,
        `${name} is not declared by any lambda, block or catch around it. Variables match by identity, not by name.`,
      );
    }
    if (declarer.inBinder !== here.inBinder)
      this.refuse(path, `a binder cannot use ${name}, which is declared outside it.`);
    if (declarer.method !== here.method && (variable.isByRef || variable.type.isByRefLike)) {
      const reason = `${name} is a by-ref or a ref struct, so it cannot be captured. Copy it to an ordinary variable.`;
      this.refuse(path, reason, variable.isByRef ? "InvalidOperationException" : "ArgumentException");
    }
  }
}

function isInlined(parent: Path | null, callee: Expression): boolean {
  return (
    parent?.node.kind === "invocation" &&
    parent.node.expression === callee &&
    inlinedLambdaOf(parent.node) !== undefined
  );
}

/** The surroundings of each child of a try, in the order of `childrenOf`. */
function partsOf(node: NodeOfKind<"try">, around: Surroundings): Surroundings[] {
  const part = (kind: Region["kind"]) => ({
    ...around,
    region: new Region(kind, around.region),
    inFilter: kind === "filter",
  });
  const handlers = node.handlers.flatMap(({ filter }) => (filter ? [part("filter"), part("catch")] : [part("catch")]));
  return [part("try"), ...handlers, part("finally")];
}
