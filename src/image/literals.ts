import { ElementType, integerFormats, type PrimitiveName, primitivesByCode } from "../spec/element-types.ts";
import type { ByteReader } from "../support/byte-reader.ts";
import type { ByteWriter } from "../support/byte-writer.ts";

/** A value that metadata can hold. A 64-bit integer is a bigint, and a character a string. */
export type Literal = boolean | number | bigint | string | null;

/** The value of a row of the Constant table: ECMA-335 II.22.9. */
export function readLiteral(blob: ByteReader, elementType: number): Literal {
  if (elementType === ElementType.Class) return null;
  const name = primitivesByCode.get(elementType);
  if (name === "Boolean") return blob.u8() !== 0;
  if (name === "Char" || name === "String") return blob.utf16(blob.remaining >>> 1);
  if (name === "Single") return blob.f32();
  if (name === "Double") return blob.f64();
  const format = (name && integerFormats[name]) ?? blob.fail(`a constant has element type ${elementType}`);
  return blob[`${format.signed ? "i" : "u"}${format.bits}`]();
}

/** In bytes, if the type has literals and all are of one size. */
export function literalSizeOf(type: PrimitiveName): number | undefined {
  const bits = type === "Boolean" ? 8 : type === "Single" ? 32 : type === "Double" ? 64 : integerFormats[type]?.bits;
  return bits && bits / 8;
}

export function writeLiteral(blob: ByteWriter, type: PrimitiveName, value: Literal): ByteWriter {
  if (value === null) return blob.u32(0);
  if (typeof value === "string") return blob.utf16(value);
  if (type === "Single") return blob.f32(Number(value));
  if (type === "Double") return blob.f64(Number(value));
  const bits = integerFormats[type]?.bits ?? 8;
  return bits === 64 ? blob.i64(BigInt(value)) : blob[`u${bits}`](Number(value));
}
