import { dataMemberOf } from "../../expressions/checks.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { type AwaitExpression, CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { assign, call, Prelude, sequence } from "../trees/build.ts";
import { Borrow, Suspend } from "../trees/intrinsics.ts";
import { addressedOperands, referent } from "../trees/operands.ts";
import { rebuild } from "../trees/rebuild.ts";

/** The lambda that an invocation calls on the spot. It needs no delegate, and may use its surroundings' by-refs. */
export function inlinedLambdaOf({ expression }: NodeOfKind<"invocation">): LambdaExpression | undefined {
  const callee = expression.nodeType === "Quote" ? expression.operand : expression;
  return callee.kind === "lambda" && !(callee.body instanceof CoroutineExpression) ? callee : undefined;
}

/** Whether a lambda, or the quote of one, is what its parent invokes. */
export function isInvokedOnTheSpot(callee: Expression, parent: Expression | undefined): boolean {
  return parent?.kind === "invocation" && parent.expression === callee && inlinedLambdaOf(parent) !== undefined;
}

/** A compound assignment invokes its conversion on the spot too. That of a `??` is a method of its own. */
export function isAssignmentConversion(lambda: Expression, parent: Expression): boolean {
  return parent.kind === "binary" && parent.conversion === lambda && parent.nodeType !== "Coalesce";
}

export function reduceInvocation(node: NodeOfKind<"invocation">): Expression {
  const { expression, arguments: args } = node;
  const inlined = inlinedLambdaOf(node);
  if (inlined) return inline(inlined, args, node.type);
  const target = expression.type.isDelegate ? expression : call(expression, expression.type.getMethod("Compile", []));
  return reduceCall(call(target, invokeMethodOf(target.type), ...args));
}

/** Each variable is declared once by now, so the arguments cannot mention the parameters. */
export function inline({ parameters, body }: LambdaExpression, args: readonly Expression[], type: Type): Expression {
  const byRefs = parameters.map((parameter) => referent(parameter.declaredType));
  return withWriteBacks(args, byRefs, 0, (operands) => {
    const bindings = parameters.map((parameter, index) => {
      const operand = present(operands[index]);
      return parameter.isByRef ? new Borrow(parameter, operand) : assign(parameter, operand);
    });
    return sequence(type, parameters, [...bindings, body]);
  });
}

/** `await x` is `a = x.GetAwaiter(); if (!a.IsCompleted) pause; a.GetResult()`. */
export function reduceAwait({ operand, pattern: { getAwaiter, isCompleted, getResult } }: AwaitExpression): Expression {
  const prelude = new Prelude();
  const awaiter = prelude.copy(getAwaiter.isStatic ? callOperator(getAwaiter, operand) : call(operand, getAwaiter));
  prelude.run(new Suspend(awaiter, call(awaiter, isCompleted)));
  return prelude.finish(call(awaiter, getResult));
}

export function callOperator(method: MethodInfo, ...operands: Expression[]): Expression {
  return reduceCall(call(null, method, ...operands));
}

/** A call or a `new`. */
export function reduceCall(node: Expression): Expression {
  const children = childrenOf(node);
  return children.some(isWritableProperty) ? withPropertiesCopied(node, children) : node;
}

function withPropertiesCopied(node: Expression, children: readonly Expression[]): Expression {
  const firstArgument = "object" in node && node.object ? 1 : 0;
  return withWriteBacks(children, addressedOperands(node), firstArgument, (operands) => rebuild(node, operands));
}

function isWritableProperty(node: Expression): boolean {
  const property = dataMemberOf(node);
  return property?.memberType === "Property" && property.setMethod !== null;
}

/**
 * A property has no address, so as a by-ref argument it is copied in and out:
 *
 *     F(ref a.P, x)   =>   o = a; t = o.P; r = F(ref t, x); o.P = t; r
 */
function withWriteBacks(
  operands: readonly Expression[],
  addressed: readonly (Type | undefined)[],
  firstArgument: number,
  apply: (operands: readonly Expression[]) => Expression,
): Expression {
  const needsWriteBack = (operand: Expression, index: number) =>
    index >= firstArgument && addressed[index] === operand.type && isWritableProperty(operand);
  const last = operands.findLastIndex(needsWriteBack);
  if (last < 0) return apply(operands);

  const prelude = new Prelude();
  const writeBacks: Expression[] = [];
  const applied = apply(
    operands.map((operand, index) => {
      if (index > last) return operand;
      const type = addressed[index];
      if (!needsWriteBack(operand, index)) return type ? prelude.borrow(operand, type) : prelude.hold(operand);
      const property = rebuild(operand, holdOperands(operand, prelude));
      const copy = prelude.copy(property);
      writeBacks.push(assign(property, copy));
      return copy;
    }),
  );
  const result = applied.type.isVoid ? undefined : prelude.copy(applied);
  for (const statement of result ? writeBacks : [applied, ...writeBacks]) prelude.run(statement);
  return prelude.finish(result ?? sequence(applied.type, [], []));
}

/** Evaluates a node's children now, up to `end`, each by value or by address as the node needs it. */
export function holdOperands(node: Expression, prelude: Prelude, end = Infinity): Expression[] {
  const addressed = addressedOperands(node);
  return childrenOf(node).map((child, index) => {
    const type = addressed[index];
    return index >= end ? child : type ? prelude.borrow(child, type) : prelude.hold(child);
  });
}
