import { getOrAdd } from "../support/collections.ts";
import { isReferenceType } from "../types/assignability.ts";
import type { Type } from "../types/type.ts";

/** ECMA-335 I.12.3.2.1: what the evaluation stack knows about a value. */
export interface StackValue {
  readonly kind: "int32" | "int64" | "native int" | "float" | "object" | "address" | "struct";
  /** Null for a number, and for an object or address of which nothing more is known. */
  readonly type: Type | null;
}

const plain = (kind: StackValue["kind"]): StackValue => ({ kind, type: null });

export const int32 = plain("int32");
export const int64 = plain("int64");
export const nativeInt = plain("native int");
export const float = plain("float");
export const anyObject = plain("object");

const valuesByType = new WeakMap<Type, StackValue>();

export function valueOfType(type: Type): StackValue {
  // What a type under construction is can still change.
  return type.isShared ? getOrAdd(valuesByType, type, classify) : classify(type);
}

function classify(type: Type): StackValue {
  if (type.isByRef) return { kind: "address", type: type.elementType };
  if (type.isPointer) return nativeInt;
  if (type.isGenericParameter) return { kind: "struct", type };
  if (!type.isValueType) return { kind: "object", type };
  switch (type.primitive) {
    case "Int64":
    case "UInt64":
      return int64;
    case "Single":
    case "Double":
      return float;
    case "IntPtr":
    case "UIntPtr":
      return nativeInt;
    case "TypedReference":
    case "Void":
    case null:
      return { kind: "struct", type };
    default:
      return int32;
  }
}

/**
 * III.1.6: whether a value may be stored where another is expected. Validity is the test, not verifiability:
 * addresses and native ints mix, and an object is refused only if it cannot be of the wanted class.
 */
export function fits(found: StackValue, wanted: StackValue): boolean {
  if (found.kind === wanted.kind) {
    if (found.kind === "struct") return found.type === wanted.type;
    return found.kind !== "object" || !found.type || !wanted.type || mayBe(found.type, wanted.type);
  }
  if (found.kind === "native int" || wanted.kind === "native int")
    return [found, wanted].some(({ kind }) => kind === "int32" || kind === "address");
  return isReference(found) && isReference(wanted);
}

/** Whether two paths can meet with these in one place on the stack. */
export function merges(a: StackValue, b: StackValue): boolean {
  return (isReference(a) && isReference(b)) || fits(a, b);
}

export function isReference({ kind, type }: StackValue): boolean {
  return kind === "object" || (kind === "struct" && type !== null && isReferenceType(type));
}

function mayBe(found: Type, wanted: Type): boolean {
  if (
    found === wanted ||
    [found, wanted].some((type) => type.definition?.isMissing || type.isInterface || type.containsGenericParameters)
  )
    return true;
  return (
    wanted.isAssignableFrom(found) ||
    found.isAssignableFrom(wanted) ||
    (found.isArray && wanted.isArray && [found, wanted].every(holdsReferences)) ||
    (found.isDelegate && found.definition === wanted.definition)
  );
}

function holdsReferences({ elementType }: Type): boolean {
  return elementType !== null && isReferenceType(elementType);
}

export function valueText({ kind, type }: StackValue): string {
  if (!type) return kind === "object" ? "null" : kind;
  return kind === "address" ? `${type}&` : kind === "object" && type.isValueType ? `boxed ${type}` : String(type);
}

/** A stack that shares its lower part with those before it, so that keeping one for each branch costs nothing. */
export type Stack = { readonly top: StackValue; readonly below: Stack; readonly depth: number } | null;

export function pushed(below: Stack, top: StackValue): Stack {
  return { top, below, depth: (below?.depth ?? 0) + 1 };
}

export function stackText(stack: Stack): string[] {
  const texts: string[] = [];
  for (let rest = stack; rest; rest = rest.below) texts.push(valueText(rest.top));
  return texts.reverse();
}
