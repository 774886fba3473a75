import type { Expression } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { fail, type Span } from "../source.ts";
import { checkEscapes } from "./analysis/escapes.ts";
import { checkAssignments } from "./analysis/flow.ts";
import { atSpan } from "./binder.ts";
import { checkPauses } from "./functions/coroutines.ts";
import { checkTree } from "./sandbox/tree-check.ts";
import type { Scope } from "./scope.ts";

/** `bind` is called again if the lambda turns out to need real delegates. */
export function boundLambda(span: Span, { binder: { delegates } }: Scope, bind: () => Expression): LambdaExpression {
  delegates.areWrapped = false;
  const first = atSpan(span, bind);
  const bound = delegates.areCompared && delegates.areWrapped ? atSpan(span, bind) : first;
  const lambda = bound.nodeType === "Quote" ? bound.operand : bound;
  return lambda.kind === "lambda" ? lambda : fail(span, `A lambda needs a delegate type, not ${lambda.type}.`);
}

/** Every lambda passes through here on its way out. */
export function checked(lambda: LambdaExpression, span: Span, { binder }: Scope): LambdaExpression {
  checkAssignments(lambda, span);
  checkEscapes(lambda, span);
  checkPauses(lambda, span);
  if (binder.sandbox) checkTree(lambda, binder.sandbox, span);
  return lambda;
}
