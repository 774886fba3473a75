import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { isNumber } from "../conversions/conversion-rules.ts";
import { annotated, dynamicAnnotation } from "../names/annotations.ts";
import type { Operand } from "../operand.ts";

// Untrusted text binds nothing at run time. It can still make a call with a dynamic argument if no value of that argument
// could change what is called. Such a call is settled: its result is dynamic, as in C#, but its own type is known.

const settledValues = new WeakMap<Operand, Expression>();

export function settled(value: Expression): Expression {
  if (value.type.isVoid) return value;
  const boxed = annotated(E.convert(value, Types.object), dynamicAnnotation);
  settledValues.set(boxed, value);
  return boxed;
}

export const settledValueOf = (operand: Operand): Expression | undefined => settledValues.get(operand);

const isNumberOrBool = (type: Type) => isNumber(type) || type === Types.boolean;

/** A number or a bool has the same type at run time, so what is done with it can be bound now. */
export function exactValueOf(operand: Operand): Expression | undefined {
  const value = settledValues.get(operand);
  return value && isNumberOrBool(value.type) ? value : undefined;
}

/** The run-time binder knows less of users' operators and conversions than C# does, so only the built-in ones are sure. */
export const isBuiltIn = (type: Type | null): boolean =>
  !!type && (isNumberOrBool(withoutNullable(type)) || type === Types.string);

/** The two operands of an operator, if it can be bound now. */
export function exactOperands(left: Operand, right: Operand): [Operand, Operand] | undefined {
  const [first, second] = [exactValueOf(left) ?? left, exactValueOf(right) ?? right];
  return [first, second].every((each) => isBuiltIn(each.type)) ? [first, second] : undefined;
}
