import { isAssignable, isReferenceAssignable, isReferenceType } from "../types/assignability.ts";
import type { Type } from "../types/type.ts";
import { isAddress, isIndex, isReference, type StackValue, valueOfType } from "./stack-values.ts";

// Whether a value may go where another is expected: ECMA-335 III.1.6 and I.8.7.

/** Validity: addresses and native ints mix, and an object is refused only if it cannot be of the wanted class. */
export function fits(found: StackValue, wanted: StackValue): boolean {
  if (found === wanted || isBoundedBy(found, wanted)) return true;
  if (found.kind !== wanted.kind) {
    const mix = (isIndex(found) && isIndex(wanted)) || (isAddress(found) && isAddress(wanted));
    return mix || (isReference(found) && isReference(wanted));
  }
  const target = wanted.types[0];
  if (found.kind === "struct") return found.types[0] === target;
  if (found.kind !== "object" || !target || found.types.length === 0) return true;
  return found.types.some((type) => mayBe(type, target));
}

/** Type safety: whichever path it came by, an object is of the wanted type, and an address points to that very type. */
export function fitsSafely(found: StackValue, wanted: StackValue): boolean {
  if (found === wanted) return true;
  const target = wanted.types[0];
  if (!target) return fits(found, wanted);
  if (isReference(wanted))
    return isReference(found) && found.types.every((type) => type === target || isAssignable(target, type));
  if (wanted.kind !== "address") return fits(found, wanted);
  const pointsRight = (type: Type) => type === target || isStoredAlike(valueOfType(type), valueOfType(target));
  return isAddress(found) && found.types.every(pointsRight);
}

/** Whether what lies in memory as `held` can be read as `wanted`, with no conversion. */
export function isReadableAs(held: StackValue, wanted: StackValue): boolean {
  const refers = isReference(held) || (held.kind === "address" && wanted.kind === "address");
  return isStoredAlike(held, wanted) || (refers && fitsSafely(held, wanted));
}

/**
 * Whether `found` is a reference of a type that is constrained to the generic parameter `bound`, which is then one too.
 */
export function isBoundedBy(found: StackValue, bound: StackValue): boolean {
  const parameter = bound.types[0];
  if (bound.kind !== "struct" || !parameter?.isGenericParameter || !isReference(found)) return false;
  return (
    found.types.length > 0 &&
    found.types.every((type) => isReferenceType(type) && isReferenceAssignable(parameter, type))
  );
}

/** I.8.7: signs do not count, and an enum is its underlying type. */
export function isStoredAlike(a: StackValue, b: StackValue): boolean {
  return a.storage === b.storage && a.types[0] === b.types[0];
}

function mayBe(found: Type, wanted: Type): boolean {
  if (found === wanted || isOpenEnded(found) || isOpenEnded(wanted)) return true;
  return (
    isAssignable(wanted, found) ||
    isAssignable(found, wanted) ||
    (holdsReferences(found) && holdsReferences(wanted)) ||
    (found.isDelegate && found.definition === wanted.definition)
  );
}

function isOpenEnded(type: Type): boolean {
  return type.definition?.isMissing || type.isInterface || type.containsGenericParameters;
}

function holdsReferences({ isArray, elementType }: Type): boolean {
  return isArray && elementType !== null && isReferenceType(elementType);
}
