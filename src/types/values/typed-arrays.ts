import type { Type } from "../type.ts";
import { frameworkType } from "../well-known.ts";

/** By the name of the .NET type of their elements. */
export const typedArrays = {
  SByte: Int8Array,
  Byte: Uint8Array,
  Int16: Int16Array,
  UInt16: Uint16Array,
  Int32: Int32Array,
  UInt32: Uint32Array,
  Int64: BigInt64Array,
  UInt64: BigUint64Array,
  Single: Float32Array,
  Double: Float64Array,
} as const;

export type TypedArray = (typeof typedArrays)[keyof typeof typedArrays]["prototype"];

export function isTypedArray(value: unknown): value is TypedArray {
  return ArrayBuffer.isView(value) && !(value instanceof DataView);
}

const elementNames = new Map<string, string>([
  ...Object.entries(typedArrays).map(([element, { name }]) => [name, element] as const),
  ["Uint8ClampedArray", "Byte"],
]);

/** A Float16Array's numbers are floats too, though its bytes are not theirs. */
export function elementTypeOf(array: TypedArray): Type {
  return frameworkType(`System.${elementNames.get(array[Symbol.toStringTag]) ?? "Single"}`);
}

export function hasDotnetLayout(array: TypedArray): boolean {
  return elementNames.has(array[Symbol.toStringTag]);
}

/** A view of the same memory. */
export function bytesOf({ buffer, byteOffset, byteLength }: TypedArray): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
