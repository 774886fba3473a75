import type { PrimitiveName } from "../spec/element-types.ts";
import { OpCodes } from "../spec/opcodes.ts";
import { isReferenceType } from "../types/assignability.ts";
import type { Type } from "../types/type.ts";
import type { InstructionStream } from "./instruction-stream.ts";

/** The suffix of the instructions that load each primitive, then of those that store it, which ignore the sign. */
const suffixes = {
  Boolean: ["U1", "I1"],
  SByte: ["I1", "I1"],
  Byte: ["U1", "I1"],
  Int16: ["I2", "I2"],
  UInt16: ["U2", "I2"],
  Char: ["U2", "I2"],
  Int32: ["I4", "I4"],
  UInt32: ["U4", "I4"],
  Int64: ["I8", "I8"],
  UInt64: ["I8", "I8"],
  IntPtr: ["I", "I"],
  UIntPtr: ["I", "I"],
  Single: ["R4", "R4"],
  Double: ["R8", "R8"],
  Object: ["Ref", "Ref"],
} as const;

function suffixesOf(type: Type) {
  if (type.isPointer) return suffixes.IntPtr;
  if (isReferenceType(type) && !type.isGenericParameter) return suffixes.Object;
  const known: Partial<Record<PrimitiveName, (typeof suffixes)[keyof typeof suffixes]>> = suffixes;
  return type.primitive ? known[type.primitive] : undefined;
}

/** Reads or writes a value through an address, with the instruction for its type if there is one. */
export function emitIndirect(il: InstructionStream, access: "load" | "store", type: Type): void {
  const suffix = suffixesOf(type);
  if (!suffix) il.emit(access === "load" ? OpCodes.Ldobj : OpCodes.Stobj, type);
  else il.emit(access === "load" ? OpCodes[`Ldind_${suffix[0]}`] : OpCodes[`Stind_${suffix[1]}`]);
}

/** Reads or writes an element of an array of one dimension. */
export function emitElement(il: InstructionStream, access: "load" | "store", type: Type): void {
  const suffix = suffixesOf(type);
  if (!suffix) il.emit(access === "load" ? OpCodes.Ldelem : OpCodes.Stelem, type);
  else il.emit(access === "load" ? OpCodes[`Ldelem_${suffix[0]}`] : OpCodes[`Stelem_${suffix[1]}`]);
}
