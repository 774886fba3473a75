import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { childrenOf, type Step, walk } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { isAssignmentConversion, isInvokedOnTheSpot } from "../reduce/calls.ts";
import { isLeaf } from "../trees/build.ts";
import { Feature, featureOf } from "./features.ts";
import { JumpChecker, Region } from "./jumps.ts";
import { refusalFor } from "./path.ts";

/** Where the children of a node stand. */
interface Inside {
  readonly node: Expression;
  readonly outer: Inside | null;
  /** Null in a quoted lambda, which is not compiled. */
  readonly jumps: JumpChecker | null;
  readonly region: Region;
  readonly inFilter: boolean;
  readonly inOperand: boolean;
}

/** These keep nothing on the stack while a child runs. */
const stacklessKinds = new Set<Expression["kind"]>(["block", "conditional", "loop", "label", "goto", "try"]);

/**
 * Refuses a jump, a try or a rethrow that stands where it cannot. After this and `check`, no pass finds fault.
 * Returns the features that it finds.
 */
export function checkControlFlow(root: LambdaExpression, name: string): number {
  const refuse = refusalFor(root, name);
  let [position, features] = [-1, 0];
  let here: Inside | null = null;

  const enter = (inside: Inside) => {
    here = inside;
  };
  const leave = () => {
    if (here?.node.kind === "lambda" && here.jumps?.finish()) features |= Feature.Entry;
    here = present(here).outer;
  };

  function insideOf(node: Expression, outer: Inside | null): Inside {
    if (!outer || node.kind === "lambda") {
      const jumps = outer?.jumps === null ? null : new JumpChecker(refuse);
      return {
        node,
        outer,
        jumps,
        region: new Region("statement", null),
        inFilter: !!outer?.inFilter && isInlined(node, outer),
        inOperand: outer?.inOperand ?? false,
      };
    }
    const { jumps, region, inFilter } = outer;
    if (!jumps || (node.nodeType === "Quote" && !isInlined(node, outer))) return { ...outer, node, outer, jumps: null };
    if (node.kind === "try" && inFilter)
      refuse(position, "a filter cannot hold a try.", isInFilterItself(region) ? undefined : "InvalidProgramException");
    if (node.kind === "throw" && !node.operand && !canRethrow(region))
      refuse(position, "a rethrow must be inside a catch block, and not in a finally within it.");
    if (outer.inOperand && featureOf(node) === Feature.Statement) features |= Feature.StatementInOperand;
    const inOperand = outer.inOperand || !stacklessKinds.has(node.kind);
    return { node, outer, jumps, region: jumps.enter(node, outer.node, region, position), inFilter, inOperand };
  }

  function stepsOfTry(node: NodeOfKind<"try">, inside: Inside): Step[] {
    const parts = partsOf(node, inside);
    return childrenOf(node).flatMap((child, index) => [() => enter(present(parts[index])), child]);
  }

  walk(root, (node): readonly Step[] => {
    position++;
    if (isLeaf(node)) return none;
    const inside = insideOf(node, here);
    enter(inside);
    const steps: readonly Step[] = node.kind === "try" ? stepsOfTry(node, inside) : childrenOf(node);
    return steps.concat([leave]);
  });
  return features;
}

/** Whether a lambda, or the quote of one, is invoked on the spot. */
function isInlined(callee: Expression, { node, outer }: Inside): boolean {
  if (node.nodeType === "Quote") return outer !== null && isInlined(node, outer);
  return isInvokedOnTheSpot(callee, node) || isAssignmentConversion(callee, node);
}

function canRethrow(region: Region): boolean {
  for (const { kind } of region.outwards())
    if (kind === "catch" || kind === "finally" || kind === "filter") return kind === "catch";
  return false;
}

/** Not in a lambda that a filter invokes, where Expression.Compile leaves it to the runtime to find a try. */
function isInFilterItself(region: Region): boolean {
  return [...region.outwards()].some(({ kind }) => kind === "filter");
}

/** Where each child of a try stands, in the order of `childrenOf`. */
function partsOf(node: NodeOfKind<"try">, inside: Inside): Inside[] {
  const part = (kind: Region["kind"]) => ({
    ...inside,
    region: new Region(kind, inside.region),
    inFilter: kind === "filter",
  });
  const handlers = node.handlers.flatMap(({ filter }) => (filter ? [part("filter"), part("catch")] : [part("catch")]));
  return [part("try"), ...handlers, part("finally")];
}
