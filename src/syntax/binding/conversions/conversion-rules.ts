import { hasReferenceConversion, isNumeric } from "../../../expressions/type-rules.ts";
import { isReferenceType, widens, withoutNullable } from "../../../types/assignability.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { isTuple, itemTypesOf } from "../tuples/tuple-types.ts";
import { isNative, narrowest, widened } from "./native-integers.ts";

// C#'s standard conversions between types: those that need no user-defined operator.

export const isNumber = (type: Type) => !type.isNullable && (isNumeric(type) || type === Types.decimal);
export const isNumberOrEnum = (type: Type) => isNumber(type) || type.isEnum || isNative(type);

export function spanElementOf(type: Type): Type | undefined {
  return type.coreName === "Span`1" || type.coreName === "ReadOnlySpan`1" ? type.genericArguments[0] : undefined;
}

export function isImplicitReference(from: Type, to: Type): boolean {
  if (from === to) return true;
  if (!isReferenceType(from) || !to.isAssignableFrom(from)) return false;
  // The runtime also takes an int[] for a uint[], which C# does not.
  const [element, wanted] = [from.elementType, to.parts[0]];
  return !element || !wanted || isImplicitReference(element, wanted);
}

export function isBoxing(from: Type, to: Type): boolean {
  return (
    (from.isValueType || from.isGenericParameter) &&
    !from.isByRefLike &&
    !from.isVoid &&
    (isReferenceType(to) || (to.isGenericParameter && from.isGenericParameter && from !== to)) &&
    to.isAssignableFrom(withoutNullable(from))
  );
}

export function isSpanConversion(from: Type, to: Type): boolean {
  const wanted = spanElementOf(to);
  if (!wanted || from === to) return false;
  const isReadOnly = to.coreName === "ReadOnlySpan`1";
  const given =
    from === Types.string && isReadOnly
      ? Types.char
      : from.shape.kind === "vector"
        ? from.shape.element
        : isReadOnly
          ? spanElementOf(from)
          : undefined;
  return (
    given === wanted ||
    (isReadOnly && given !== undefined && from !== Types.string && isImplicitReference(given, wanted))
  );
}

export function isImplicitStandard(from: Type, to: Type): boolean {
  if (isImplicitReference(from, to) || isBoxing(from, to) || isSpanConversion(from, to)) return true;
  if (from.isNullable && !to.isNullable) return false;
  const [source, target] = [withoutNullable(from), withoutNullable(to)];
  if (source === target) return true;
  if (isNative(source) || isNative(target))
    return isNative(source)
      ? !isNative(target) && isImplicitStandard(widened(source), target)
      : isImplicitStandard(source, narrowest(target));
  return (
    isNumber(source) &&
    isNumber(target) &&
    (target === Types.decimal ? widens(source.primitive, "Single") : widens(source.primitive, target.primitive))
  );
}

export function areTuplesOfOneSize(from: Type, to: Type): boolean {
  return isTuple(from) && itemTypesOf(from).length === itemTypesOf(to).length;
}

export function isExplicitStandard(from: Type, to: Type): boolean {
  const [source, target] = [withoutNullable(from), withoutNullable(to)];
  return (
    source === target ||
    (isNumberOrEnum(source) && isNumberOrEnum(target)) ||
    isBoxing(to, from) ||
    (from.isGenericParameter && to.isInterface) ||
    (from.isInterface && to.isGenericParameter) ||
    isExplicitReference(from, to)
  );
}

export function isExplicitReference(from: Type, to: Type): boolean {
  if (!isReferenceType(from) || !isReferenceType(to)) return false;
  if (isImplicitReference(from, to) || isImplicitReference(to, from)) return true;
  const [array, other] = from.isArray ? [from, to] : [to, from];
  if (array.isArray) {
    const isAlike = other.isArray
      ? other.arrayRank === array.arrayRank
      : array.getInterfaces().some(({ definition }) => definition === other.definition);
    const [a, b] = [array.parts[0], other.parts[0]];
    return isAlike && a !== undefined && b !== undefined && isExplicitReference(a, b);
  }
  if (from.isDelegate && to.isDelegate) return hasReferenceConversion(from, to);
  const [contract, rest] = from.isInterface ? [from, to] : [to, from];
  return contract.isInterface && !rest.isSealed;
}

/** Whether a value of one type could ever be of another, as a pattern or `as` requires. */
export function mayHold(from: Type, to: Type): boolean {
  const [source, target] = [withoutNullable(from), withoutNullable(to)];
  if (source.containsGenericParameters || target.containsGenericParameters) return !source.isByRefLike;
  return (
    source === target || isBoxing(source, target) || isBoxing(target, source) || isExplicitReference(source, target)
  );
}
