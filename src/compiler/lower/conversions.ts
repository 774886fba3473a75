import type { InstructionStream } from "../../cil/instruction-stream.ts";
import type { NodeOfKind } from "../../expressions/expression.ts";
import { type IntegerFormat, integerFormats } from "../../spec/element-types.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import type { Type } from "../../types/type.ts";
import { isPassedByAddress } from "../trees/build.ts";
import { SureCast } from "../trees/intrinsics.ts";
import type { Context } from "./context.ts";
import { hideCastOperand } from "./jit-hazards.ts";

/** A Boolean is a byte on the stack. */
const formats = new Map<string | null, IntegerFormat | undefined>([
  ...Object.entries(integerFormats),
  ["Boolean", integerFormats.Byte],
]);

/** Undefined unless the type is an integer on the stack. */
export function formatOf({ primitive }: Type): IntegerFormat | undefined {
  return formats.get(primitive);
}

export const isUnsigned = (type: Type) => formatOf(type)?.signed === false;

/** The stack has no integers narrower than 32 bits, so a result is cut back to its type. */
export function narrow(il: InstructionStream, format: IntegerFormat | undefined, checked: boolean): void {
  if (format && format.bits < 32) il.emit(OpCodes[`Conv_${checked ? "Ovf_" : ""}${suffixOf(format)}`]);
}

function suffixOf({ signed, bits }: IntegerFormat) {
  return `${signed ? "I" : "U"}${(bits / 8) as 1 | 2 | 4 | 8}` as const;
}

/** Converts the node's operand, which is on the stack. */
export function emitConversion(node: NodeOfKind<"unary">, cx: Context): undefined {
  const [{ il }, source, target] = [cx, node.operand.type, node.type];
  if (source === target) return;
  if (source.isValueType && target.isValueType)
    return emitNumericConversion(il, source, target, node.nodeType === "ConvertChecked");
  if (isPassedByAddress(source)) il.emit(OpCodes.Box, source);
  const unboxes = isPassedByAddress(target);
  if (!unboxes && target.isAssignableFrom(source)) return;
  if (!target.isValueType && !(node instanceof SureCast)) hideCastOperand(cx);
  il.emit(unboxes ? OpCodes.Unbox_Any : OpCodes.Castclass, target);
}

function emitNumericConversion(il: InstructionStream, source: Type, target: Type, checked: boolean): undefined {
  const [from, to] = [formatOf(source), formatOf(target)];
  if (source.primitive === target.primitive) return;
  if (!to) {
    if (from && !from.signed) il.emit(OpCodes.Conv_R_Un);
    return il.emit(target.primitive === "Single" ? OpCodes.Conv_R4 : OpCodes.Conv_R8);
  }
  const alwaysFits = from && (from.signed === to.signed ? from.bits <= to.bits : to.signed && from.bits < to.bits);
  if (checked && !alwaysFits) return il.emit(OpCodes[`Conv_Ovf_${suffixOf(to)}${from?.signed === false ? "_Un" : ""}`]);
  if (!from) return il.emit(OpCodes[`Conv_${suffixOf(to)}`]);
  // Widening extends by the source's sign, whatever the target's.
  if (to.bits === 64) return from.bits === 64 ? undefined : il.emit(from.signed ? OpCodes.Conv_I8 : OpCodes.Conv_U8);
  if (from.bits === 64 || (to.bits < 32 && !alwaysFits)) il.emit(OpCodes[`Conv_${suffixOf(to)}`]);
}
