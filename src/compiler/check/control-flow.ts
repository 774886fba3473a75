import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { run, type Steps } from "../../support/steps.ts";
import { inlinedLambdaOf } from "../reduce/calls.ts";
import { isLeaf } from "../trees.ts";
import { JumpChecker, Region } from "./jumps.ts";
import { type Path, refusalFor } from "./path.ts";

/**
 * Refuses a jump, a try or a rethrow that stands where it cannot. After this and `check`, no pass finds fault.
 * Returns whether a jump goes into a statement from outside it.
 */
export function checkControlFlow(root: LambdaExpression, name: string): boolean {
  const refuse = refusalFor(name);
  let entersStatement = false;

  function* visitLambda(path: Path, inFilter: boolean): Steps {
    const jumps = new JumpChecker(refuse);
    const body = { node: (path.node as LambdaExpression).body, parent: path };
    yield visit(body, jumps, new Region("statement", null), inFilter);
    if (jumps.finish()) entersStatement = true;
  }

  function* visit(path: Path, jumps: JumpChecker, outer: Region, inFilter: boolean): Steps {
    const { node, parent } = path;
    if (node.kind === "lambda") {
      const isInlined = isCallee(path) || (parent?.node.nodeType === "Quote" && isCallee(parent));
      return yield visitLambda(path, inFilter && isInlined);
    }
    if (node.nodeType === "Quote" && !isCallee(path)) return;
    if (node.kind === "try" && inFilter) refuse(path, "a filter cannot hold a try.");
    if (node.kind === "throw" && !node.operand && !canRethrow(outer))
      refuse(path, "a rethrow must be inside a catch block, and not in a finally within it.");
    const inner = jumps.enter(path, outer);
    const parts = node.kind === "try" ? partsOf(node, inner) : undefined;
    let index = 0;
    for (const child of childrenOf(node)) {
      const region = parts?.[index++] ?? inner;
      if (!isLeaf(child))
        yield visit({ node: child, parent: path }, jumps, region, inFilter || region.kind === "filter");
    }
  }

  run(visitLambda({ node: root, parent: null }, false));
  return entersStatement;
}

function isCallee({ node, parent }: Path): boolean {
  const call: Expression | undefined = parent?.node;
  return call?.kind === "invocation" && call.expression === node && inlinedLambdaOf(call) !== undefined;
}

function canRethrow(region: Region): boolean {
  for (const { kind } of region.outwards())
    if (kind === "catch" || kind === "finally" || kind === "filter") return kind === "catch";
  return false;
}

/** The region of each child of a try, in the order of `childrenOf`. */
function partsOf(node: NodeOfKind<"try">, around: Region): Region[] {
  const part = (kind: Region["kind"]) => new Region(kind, around);
  const handlers = node.handlers.flatMap(({ filter }) => (filter ? [part("filter"), part("catch")] : [part("catch")]));
  return [part("try"), ...handlers, part("finally")];
}
