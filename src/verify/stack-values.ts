import { isReferenceType } from "../types/assignability.ts";
import type { MethodBase } from "../types/members.ts";
import type { Type } from "../types/type.ts";

type Kind = "int32" | "int64" | "native int" | "float" | "object" | "address" | "struct";

/** ECMA-335 I.12.3.2.1: what the evaluation stack knows about a value. */
export class StackValue {
  constructor(
    readonly kind: Kind,
    /**
     * What it is, or points to. Where paths have met, it can be any of several. There are none for a number, for null,
     * and for what came through an unmanaged pointer.
     */
    readonly types: readonly Type[] = [],
    /** How it lies in memory, where numbers of one kind differ. */
    readonly storage: Kind | "int8" | "int16" | "float32" | "float64" = kind,
    /** Of a function pointer that `ldftn` or `ldvirtftn` made. */
    readonly method: MethodBase | null = null,
  ) {}

  toString(): string {
    const { kind, types } = this;
    if (types.length === 0) return kind === "object" ? "null" : kind;
    const textOf = (type: Type) =>
      kind === "address" ? `${type}&` : kind === "object" && !isReferenceType(type) ? `boxed ${type}` : String(type);
    return types.map(textOf).sort().join(" or ");
  }
}

export const int8 = new StackValue("int32", [], "int8");
export const int16 = new StackValue("int32", [], "int16");
export const int32 = new StackValue("int32");
export const int64 = new StackValue("int64");
export const nativeInt = new StackValue("native int");
export const float32 = new StackValue("float", [], "float32");
export const float64 = new StackValue("float", [], "float64");
export const anyObject = new StackValue("object");
export const anyAddress = new StackValue("address");

export const addressOf = (type: Type) => new StackValue("address", [type]);

const valuesByType = new WeakMap<Type, StackValue>();

export function valueOfType(type: Type): StackValue {
  let value = valuesByType.get(type);
  if (value) return value;
  value = classify(type);
  // What a type under construction is can still change.
  if (!type.definition?.isBeingBuilt) valuesByType.set(type, value);
  return value;
}

function classify(type: Type): StackValue {
  if (type.shape.kind === "byRef") return addressOf(type.shape.element);
  if (type.isPointer) return nativeInt;
  if (type.isGenericParameter) return new StackValue("struct", [type]);
  if (!type.isValueType) return new StackValue("object", [type]);
  switch (type.primitive) {
    case "Boolean":
    case "SByte":
    case "Byte":
      return int8;
    case "Char":
    case "Int16":
    case "UInt16":
      return int16;
    case "Int32":
    case "UInt32":
      return int32;
    case "Int64":
    case "UInt64":
      return int64;
    case "Single":
      return float32;
    case "Double":
      return float64;
    case "IntPtr":
    case "UIntPtr":
      return nativeInt;
    default:
      return new StackValue("struct", [type]);
  }
}

/** The type of `this` in a type's methods. */
export function selfOf(type: Type): StackValue {
  return type.isValueType ? addressOf(type) : valueOfType(type);
}

export function isReference({ kind, types }: StackValue): boolean {
  return kind === "object" || (kind === "struct" && types.every(isReferenceType));
}

export function isIndex({ kind }: StackValue): boolean {
  return kind === "int32" || kind === "native int";
}

export function isAddress({ kind }: StackValue): boolean {
  return kind === "address" || kind === "native int";
}

/** A stack that shares its lower part with those before it, so that keeping one for each branch costs nothing. */
export type Stack = { readonly top: StackValue; readonly below: Stack; readonly depth: number } | null;

export function pushed(below: Stack, top: StackValue): Stack {
  return { top, below, depth: (below?.depth ?? 0) + 1 };
}

export function stackText(stack: Stack): string[] {
  const texts: string[] = [];
  for (let rest = stack; rest; rest = rest.below) texts.push(String(rest.top));
  return texts.reverse();
}
