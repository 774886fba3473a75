import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import { DereferenceExpression } from "../../../expressions/nodes/dereference.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType } from "../../../types/well-known.ts";
import { argumentsOf } from "../names/attributes.ts";
import type { Conversion } from "../operand.ts";
import { copyOf, isStorage, isVariable } from "../operators/places.ts";
import { isReadOnlyReferent, referred } from "../references.ts";
import type { Scope } from "../scope.ts";
import { spanElementOf } from "./conversion-rules.ts";

// A struct with the InlineArray attribute repeats its one field, and is used through a span over them.

function layoutOf(type: Type): { element: Type; length: number } | undefined {
  const blob = type.isValueType && !type.primitive ? argumentsOf(type.definition, "InlineArray") : undefined;
  const field = blob && type.declared.fields.find(({ isStatic }) => !isStatic);
  return field && { element: field.fieldType, length: blob.u32() };
}

const spans = new WeakSet<Expression>();

/** Whether a call makes a span over the variable that it is given, though its signature hides that. */
export const spansItsArgument = (call: Expression): boolean => spans.has(call);

function spanOver(
  array: Expression,
  { element, length }: { element: Type; length: number },
  isReadOnly: boolean,
): Expression {
  const unsafe = frameworkType("System.Runtime.CompilerServices.Unsafe");
  const first = referred(E.call(unsafe, "As", [array.type, element], array));
  const marshal = frameworkType("System.Runtime.InteropServices.MemoryMarshal");
  const span = E.call(marshal, isReadOnly ? "CreateReadOnlySpan" : "CreateSpan", [element], first, E.constant(length));
  spans.add(span);
  return span;
}

export function inlineArraySpan(array: Expression, scope: Scope): Expression | undefined {
  const layout = layoutOf(array.type);
  return layout && spanOver(isStorage(array) ? array : copyOf(array), layout, !isVariable(array, scope));
}

export function inlineArrayConversion(array: Expression, to: Type): Conversion | undefined {
  const layout = spanElementOf(to) && isStorage(array) ? layoutOf(array.type) : undefined;
  const isReadOnly = to.coreName === "ReadOnlySpan`1";
  const isFrozen =
    array instanceof DereferenceExpression
      ? isReadOnlyReferent(array)
      : array.kind === "member" && array.member.memberType === "Field" && array.member.isInitOnly;
  return layout && layout.element === spanElementOf(to) && (isReadOnly || !isFrozen)
    ? () => spanOver(array, layout, isReadOnly)
    : undefined;
}
