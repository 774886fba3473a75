import { GenericParameterAttributes } from "../spec/flags.ts";
import { present } from "../support/errors.ts";
import { isReferenceAssignable, isReferenceType, widens, withoutNullable } from "../types/assignability.ts";
import type { Type } from "../types/type.ts";

// Which built-in operators and conversions exist. These are System.Linq.Expressions' rules, not C#'s:
// there is no promotion, and bytes, characters and enums have no arithmetic. Each rule also covers the nullable types.

function among(...names: string[]): (type: Type) => boolean {
  const set = new Set(names);
  return (type) => set.has(withoutNullable(type).coreName ?? "");
}

const signed = ["Int16", "Int32", "Int64"];
const unsigned = ["UInt16", "UInt32", "UInt64"];
const integers = ["SByte", "Byte", ...signed, ...unsigned];
const reals = ["Single", "Double"];

export const isBoolean = among("Boolean");
export const isInteger = among(...integers);
export const isIntegerOrBoolean = among(...integers, "Boolean");
export const isArithmetic = among(...signed, ...unsigned, ...reals);
export const isNegatable = among(...signed, ...reals);
export const isReal = ({ primitive }: Type): boolean => primitive === "Single" || primitive === "Double";
export const isNumeric = among(...integers, ...reals, "Char");

export function isScalar(type: Type): boolean {
  return isNumeric(type) || isBoolean(type) || withoutNullable(type).isEnum;
}

export function canBeNull(type: Type): boolean {
  return isReferenceType(type) || type.isNullable;
}

export function comparesByReference(left: Type, right: Type): boolean {
  if (!isReferenceType(left) || !isReferenceType(right)) return false;
  return (
    left.isInterface || right.isInterface || isReferenceAssignable(left, right) || isReferenceAssignable(right, left)
  );
}

/** The identity, a conversion between numbers and enums, and the nullable forms of these. */
export function hasValueConversion(source: Type, target: Type): boolean {
  if (withoutNullable(source) === withoutNullable(target)) return true;
  return isScalar(source) && isScalar(target) && (!isBoolean(target) || source.primitive === "Boolean");
}

/** A cast up or down, boxing or unboxing. */
export function hasReferenceConversion(source: Type, target: Type): boolean {
  if (source.isVoid || target.isVoid) return false;
  const [from, to] = [withoutNullable(source), withoutNullable(target)];
  if (from.isAssignableFrom(to) || to.isAssignableFrom(from) || source.isInterface || target.isInterface) return true;
  return delegatesMayConvert(source, target) || arraysMayConvert(source, target);
}

function arraysMayConvert(source: Type, target: Type): boolean {
  if (!source.isArray || source.shape.kind !== target.shape.kind || source.arrayRank !== target.arrayRank) return false;
  return elementsMayConvert(present(source.elementType), present(target.elementType));
}

function elementsMayConvert(from: Type, to: Type): boolean {
  if (from.isValueType || to.isValueType) return false;
  if (
    from.isAssignableFrom(to) ||
    to.isAssignableFrom(from) ||
    arraysMayConvert(from, to) ||
    delegatesMayConvert(from, to)
  )
    return true;
  const [array, other] = from.isArray ? [from, to] : [to, from];
  if (!array.isArray) return (from.isInterface && !to.isSealed) || (to.isInterface && !from.isSealed);
  const [item] = other.genericArguments;
  const isList = array.getInterfaces().some((each) => each.definition === other.definition);
  return item !== undefined && isList && elementsMayConvert(present(array.elementType), item);
}

function delegatesMayConvert(source: Type, target: Type): boolean {
  if (!source.isDelegate || !source.definition || source.definition !== target.definition) return false;
  return source.definition.genericArguments.every(({ attributes }, index) => {
    const [from, to] = [present(source.genericArguments[index]), present(target.genericArguments[index])];
    if (from === to) return true;
    if (attributes & GenericParameterAttributes.Covariant) return hasReferenceConversion(from, to);
    return (attributes & GenericParameterAttributes.Contravariant) !== 0 && !from.isValueType && !to.isValueType;
  });
}

/** The conversions that Coalesce may apply to either side. An enum counts as its underlying type. */
export function convertsImplicitly(source: Type, target: Type): boolean {
  if (target.isAssignableFrom(source) && !source.isVoid) return true;
  if (target.isNullable) return convertsImplicitly(withoutNullable(source), withoutNullable(target));
  if (target.coreName === "Decimal") return widens(source.primitive, "Single");
  return widens(source.primitive, target.primitive);
}
