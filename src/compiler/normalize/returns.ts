import type { Expression } from "../../expressions/expression.ts";
import { GotoExpression, LabelExpression, LabelTarget } from "../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { childrenOf, fold } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { run, type Steps } from "../../support/steps.ts";
import { isReferenceAssignable } from "../../types/assignability.ts";
import { isAssignmentConversion, isInvokedOnTheSpot } from "../reduce/calls.ts";
import { labelsOwnedBy } from "../trees/labels.ts";
import { replacing } from "../trees/origins.ts";
import { rebuild } from "../trees/rebuild.ts";

/**
 * As in Expression.Compile, a jump to the label that ends a lambda returns, even where that label is also placed nearer:
 *
 *     { goto L(1); L: 0 }; { L: 2 }   =>   Exit: { { goto Exit(1); L: 0 }; { L: 2 } }
 *
 * A lambda that is invoked on the spot has no method to return from, and a quoted one stays as it was written.
 */
export function routeReturns(root: LambdaExpression): LambdaExpression {
  return run(visitLambda(root, false)) as LambdaExpression;
}

/** The label that ends one lambda, while that lambda is being visited. */
interface Ending {
  readonly target: LabelTarget;
  readonly exit: LabelTarget;
  /** Whether the latest jump to the label was in a try. The jump whose value holds that one goes the same way. */
  lastJumpStays: boolean;
  /** Whether a jump stays with the latest placement. Control that merely reaches that placement then returns. */
  placementIsJumpedTo: boolean;
}

function* visitLambda(lambda: LambdaExpression, isInlined: boolean): Steps<Expression> {
  const target = isInlined ? undefined : repeatedEndingOf(lambda);
  const ending = target && {
    target,
    exit: new LabelTarget(lambda.returnType, target.name),
    lastJumpStays: false,
    placementIsJumpedTo: false,
  };
  const body = yield visit(lambda.body, lambda, ending, false);
  const whole = ending ? new LabelExpression(ending.exit, body) : body;
  return rebuild(lambda, [whole]);
}

function* visit(node: Expression, parent: Expression, ending: Ending | undefined, inTry: boolean): Steps<Expression> {
  if (node.kind === "lambda") return yield visitLambda(node, isInlinedBy(parent, node));
  if (node.nodeType === "Quote" && !isInvokedOnTheSpot(node, parent)) return node;
  if (ending && labelsOwnedBy(node, parent).includes(ending.target)) ending.placementIsJumpedTo = false;
  const isJump = node.kind === "goto" && node.target === ending?.target;
  if (isJump) ending.lastJumpStays = inTry;

  const children: Expression[] = [];
  for (const child of childrenOf(node)) children.push(yield visit(child, node, ending, inTry || node.kind === "try"));
  const [value = null] = children;

  if (isJump && !ending.lastJumpStays)
    return replacing(node, new GotoExpression(node.gotoKind, ending.exit, value, node.type));
  if (isJump) ending.placementIsJumpedTo = true;
  if (node.kind === "label" && node.target === ending?.target && ending.placementIsJumpedTo && !inTry)
    return replacing(
      node,
      new LabelExpression(node.target, new GotoExpression("Return", ending.exit, value, node.type)),
    );
  return rebuild(node, children);
}

/** Only a quote that is invoked on the spot is looked into. */
function isInlinedBy(parent: Expression, lambda: LambdaExpression): boolean {
  return parent.nodeType === "Quote" || isInvokedOnTheSpot(lambda, parent) || isAssignmentConversion(lambda, parent);
}

/** The label that ends a lambda and can give its result, if the lambda also places it elsewhere. */
function repeatedEndingOf({ body, returnType }: LambdaExpression): LabelTarget | undefined {
  const last = lastWorkOf(body);
  if (last?.kind !== "label" || !isReferenceAssignable(returnType, last.type)) return undefined;
  const count = (node: Expression, inside: readonly number[]) => {
    const placed = node.kind === "label" ? [node.target] : node.kind === "loop" ? labelsOwnedBy(node, undefined) : none;
    return inside.reduce((sum, each) => sum + each, Number(placed.some((each) => each === last.target)));
  };
  const placements = fold(body, count, (node) => (node.kind === "lambda" ? none : childrenOf(node)));
  return placements > 1 ? last.target : undefined;
}

/** The last statement that does anything, however deep in blocks. */
function lastWorkOf(body: Expression): Expression | undefined {
  const pending = [body];
  while (pending.length > 0) {
    const node = present(pending.pop());
    if (node.kind === "block") for (const statement of node.expressions) pending.push(statement);
    else if (node.kind !== "debugInfo" && !(node.kind === "default" && node.type.isVoid)) return node;
  }
  return undefined;
}
