import type { InstructionStream } from "../../cil/instruction-stream.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { isReferenceType } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { integerOf } from "../../types/values/integers.ts";
import type { Value } from "../../types/values/value.ts";
import type { Context } from "./context.ts";

export function emitLiteral(il: InstructionStream, value: Value, type: Type): undefined {
  switch (type.primitive) {
    case "String":
      return il.emit(OpCodes.Ldstr, value as string);
    case "Single":
      return il.emit(OpCodes.Ldc_R4, value as number);
    case "Double":
      return il.emit(OpCodes.Ldc_R8, value as number);
    case "Int64":
    case "UInt64":
      return emitLong(il, integerOf(value));
    case "IntPtr":
    case "UIntPtr":
      emitLong(il, integerOf(value));
      return il.emit(type.primitive === "IntPtr" ? OpCodes.Conv_I : OpCodes.Conv_U);
    default:
      return il.emitInteger(typeof value === "number" ? value | 0 : Number(BigInt.asIntN(32, integerOf(value))));
  }
}

function emitLong(il: InstructionStream, value: bigint): undefined {
  const signed = BigInt.asIntN(64, value);
  const fitsSigned = signed === BigInt.asIntN(32, value);
  if (!fitsSigned && signed !== BigInt.asUintN(32, value)) il.emit(OpCodes.Ldc_I8, signed);
  else {
    il.emitInteger(Number(BigInt.asIntN(32, value)));
    il.emit(fitsSigned ? OpCodes.Conv_I8 : OpCodes.Conv_U8);
  }
}

export function emitDefault(type: Type, cx: Context): void {
  if (type.isVoid) return;
  if (isReferenceType(type) && !type.isGenericParameter) cx.il.emit(OpCodes.Ldnull);
  else if (type.primitive && type.primitive !== "TypedReference") emitLiteral(cx.il, 0, type);
  else {
    const local = cx.acquire(type);
    cx.local(local, "address");
    cx.il.emit(OpCodes.Initobj, type);
    cx.retrieve(local);
  }
}
