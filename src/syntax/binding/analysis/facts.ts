import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { LabelTarget } from "../../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";

// What the text says and its tree does not. The binder notes it here, for what looks at the tree later.

/** A tree does not tell these from `ref` parameters. */
export const outParameters = new WeakSet<Expression>();

/** The nodes that take a reference to a variable, and do not need it to have a value. */
export const unread = new WeakSet<Expression>();

/** Those declared `scoped`, whose value may not leave their block. */
export const scopedVariables = new WeakSet<Expression>();

/** The parameters that stand for a query's variables, which to C# are only values. */
export const rangeVariables = new WeakSet<Expression>();

/** The locals that are declared without a value. */
export const declaredBare = new WeakSet<Expression>();

/** Each holds a local function. */
export const functionVariables = new WeakSet<Expression>();

/** For each copy of a generic function, the lambda as it was written. */
export const templates = new WeakMap<Expression, LambdaExpression>();

/** The labels that a later statement can jump back to. */
export const openLabels = new WeakSet<LabelTarget>();

const confinedSpans = new WeakSet<Expression>();

/** Notes a span that C# may keep on the stack, so that it cannot leave its block. */
export function confined(span: Expression): Expression {
  confinedSpans.add(span);
  return span;
}

export const isConfined = (span: Expression): boolean => confinedSpans.has(span);

export function openLabel(name: string): LabelTarget {
  const target = E.label(name);
  openLabels.add(target);
  return target;
}
