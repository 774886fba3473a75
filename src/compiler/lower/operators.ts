import { Label } from "../../cil/instruction.ts";
import type { InstructionStream } from "../../cil/instruction-stream.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { isReal } from "../../expressions/type-rules.ts";
import { type IntegerFormat, integerFormats } from "../../spec/element-types.ts";
import { type OpCode, OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import type { Steps } from "../../support/steps.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { isPassedByAddress } from "../trees.ts";
import type { Context, Use } from "./context.ts";

type Binary = NodeOfKind<"binary">;

/** The opcode for signed integers, for unsigned ones, and for reals. */
// biome-ignore format: a table
const arithmetic: Partial<Record<Binary["nodeType"], readonly [OpCode, OpCode?, OpCode?]>> = {
  Add: [OpCodes.Add],
  AddChecked: [OpCodes.Add_Ovf, OpCodes.Add_Ovf_Un, OpCodes.Add],
  Subtract: [OpCodes.Sub],
  SubtractChecked: [OpCodes.Sub_Ovf, OpCodes.Sub_Ovf_Un, OpCodes.Sub],
  Multiply: [OpCodes.Mul],
  MultiplyChecked: [OpCodes.Mul_Ovf, OpCodes.Mul_Ovf_Un, OpCodes.Mul],
  Divide: [OpCodes.Div, OpCodes.Div_Un],
  Modulo: [OpCodes.Rem, OpCodes.Rem_Un],
  And: [OpCodes.And],
  Or: [OpCodes.Or],
  ExclusiveOr: [OpCodes.Xor],
  LeftShift: [OpCodes.Shl],
  RightShift: [OpCodes.Shr, OpCodes.Shr_Un],
};

/** Each comparison as `ceq`, `clt` or `cgt` and whether to negate that; then as a branch, and as its opposite. */
const comparisons = {
  Equal: ["Ceq", false, "Beq", "Bne"],
  NotEqual: ["Ceq", true, "Bne", "Beq"],
  LessThan: ["Clt", false, "Blt", "Bge"],
  LessThanOrEqual: ["Cgt", true, "Ble", "Bgt"],
  GreaterThan: ["Cgt", false, "Bgt", "Ble"],
  GreaterThanOrEqual: ["Clt", true, "Bge", "Blt"],
} as const;

function comparisonOf(node: Expression) {
  return (comparisons as Partial<Record<string, (typeof comparisons)[keyof typeof comparisons]>>)[node.nodeType];
}

/** A Boolean is a byte on the stack. */
function formatOf({ primitive }: Type): IntegerFormat | undefined {
  return primitive ? integerFormats[primitive === "Boolean" ? "Byte" : primitive] : undefined;
}

export const isUnsigned = (type: Type) => formatOf(type)?.signed === false;

/** The `.un` forms compare integers without sign, and are true for reals that are unordered. */
function usesUn(operandType: Type, isTrueForNaN: boolean): boolean {
  return isReal(operandType) ? isTrueForNaN : isUnsigned(operandType);
}

export function* lowerOperator(node: Binary, use: Use, cx: Context): Steps {
  const { nodeType, left, right, type } = node;
  const { il } = cx;
  if (nodeType === "AndAlso" || nodeType === "OrElse") return yield* lowerShortCircuit(node, use, cx);
  yield comparand(left, cx);
  const comparison = comparisonOf(node);
  if (nodeType === "LeftShift" || nodeType === "RightShift") yield shiftCount(right, type, cx);
  else yield comparand(right, cx);
  if (comparison) {
    const [name, negated] = comparison;
    il.emit(name !== "Ceq" && usesUn(left.type, negated) ? OpCodes[`${name}_Un`] : OpCodes[name]);
    if (negated) emitNot(il);
  } else {
    const [signed, unsigned = signed, real = signed] = present(arithmetic[nodeType]);
    il.emit(isReal(type) ? real : isUnsigned(type) ? unsigned : signed);
    if (canLeaveRange.has(nodeType)) narrow(il, type, nodeType.endsWith("Checked"));
  }
  cx.finish(type, use);
}

const canLeaveRange = new Set([
  "Add",
  "AddChecked",
  "Subtract",
  "SubtractChecked",
  "Multiply",
  "MultiplyChecked",
  "Divide",
  "LeftShift",
]);

/** A generic parameter is compared as a reference. */
function comparand(operand: Expression, cx: Context) {
  return operand.type.isGenericParameter ? boxed(operand, cx) : cx.lower(operand);
}

function* boxed(operand: Expression, cx: Context): Steps {
  yield cx.lower(operand);
  if (isPassedByAddress(operand.type)) cx.il.emit(OpCodes.Box, operand.type);
}

/** IL leaves a shift by too many bits undefined, so the count is masked as C# does it. */
function* shiftCount(count: Expression, shifted: Type, cx: Context): Steps {
  const mask = formatOf(shifted)?.bits === 64 ? 63 : 31;
  if (count.kind === "constant") return cx.il.emitInteger(Number(count.value) & mask);
  yield cx.lower(count);
  cx.il.emitInteger(mask);
  cx.il.emit(OpCodes.And);
}

/** The stack has no integers narrower than 32 bits, so a result is cut back to its type. */
function narrow(il: InstructionStream, type: Type, checked: boolean): void {
  const format = formatOf(type);
  if (format && format.bits < 32) il.emit(OpCodes[`Conv_${checked ? "Ovf_" : ""}${suffixOf(format)}`]);
}

function suffixOf({ signed, bits }: IntegerFormat) {
  return `${signed ? "I" : "U"}${(bits / 8) as 1 | 2 | 4 | 8}` as const;
}

function emitNot(il: InstructionStream): void {
  il.emitInteger(0);
  il.emit(OpCodes.Ceq);
}

function* lowerShortCircuit({ nodeType, left, right, type }: Binary, use: Use, cx: Context): Steps {
  const [settled, end, settledValue] = [new Label(), new Label(), nodeType === "OrElse"];
  yield cx.branch(left, settledValue, settled);
  yield cx.lower(right, use);
  cx.il.emit(OpCodes.Br_S, end);
  cx.il.mark(settled);
  cx.il.emitInteger(Number(settledValue));
  cx.finish(type, use);
  cx.il.mark(end);
}

export function* lowerBranch(node: Expression, sense: boolean, target: Label, cx: Context): Steps {
  const { il } = cx;
  const comparison = comparisonOf(node);
  if (node.nodeType === "Not") yield cx.branch(node.operand, !sense, target);
  else if (node.kind === "constant") {
    if (node.value === sense) il.emit(OpCodes.Br_S, target);
  } else if (node.nodeType === "AndAlso" || node.nodeType === "OrElse") {
    const settling = node.nodeType === "OrElse";
    const settled = settling === sense ? target : new Label();
    yield cx.branch(node.left, settling, settled);
    yield cx.branch(node.right, sense, target);
    if (settled !== target) il.mark(settled);
  } else if (comparison && node.kind === "binary") {
    const [, , ifTrue, ifFalse] = comparison;
    const name = sense ? ifTrue : ifFalse;
    yield comparand(node.left, cx);
    if ((name === "Beq" || name === "Bne") && isZero(node.right))
      return il.emit(name === "Beq" ? OpCodes.Brfalse_S : OpCodes.Brtrue_S, target);
    yield comparand(node.right, cx);
    const opcode =
      name === "Beq"
        ? OpCodes.Beq_S
        : name === "Bne" || usesUn(node.left.type, !sense)
          ? OpCodes[`${name}_Un_S`]
          : OpCodes[`${name}_S`];
    il.emit(opcode, target);
  } else {
    yield cx.lower(node);
    il.emit(sense ? OpCodes.Brtrue_S : OpCodes.Brfalse_S, target);
  }
}

function isZero(node: Expression): boolean {
  return (
    !isReal(node.type) &&
    (node.kind === "default" || (node.kind === "constant" && (node.value === 0 || node.value === 0n)))
  );
}

export function* lowerUnary({ nodeType, operand, type }: NodeOfKind<"unary">, use: Use, cx: Context): Steps {
  const { il } = cx;
  yield nodeType === "TypeAs" ? boxed(operand, cx) : cx.lower(operand);
  switch (nodeType) {
    case "Negate":
    case "Not":
      if (type === Types.boolean) emitNot(il);
      else {
        il.emit(nodeType === "Not" ? OpCodes.Not : OpCodes.Neg);
        narrow(il, type, false);
      }
      break;
    case "ArrayLength":
      il.emit(OpCodes.Ldlen);
      il.emit(OpCodes.Conv_I4);
      break;
    case "TypeAs":
      il.emit(OpCodes.Isinst, type);
      if (isPassedByAddress(type)) il.emit(OpCodes.Unbox_Any, type);
      break;
    default:
      emitConversion(il, operand.type, type, nodeType === "ConvertChecked");
  }
  cx.finish(type, use);
}

export function* lowerTypeIs(
  { expression, typeOperand, type }: NodeOfKind<"typeBinary">,
  use: Use,
  cx: Context,
): Steps {
  yield boxed(expression, cx);
  cx.il.emit(OpCodes.Isinst, typeOperand);
  cx.il.emit(OpCodes.Ldnull);
  cx.il.emit(OpCodes.Cgt_Un);
  cx.finish(type, use);
}

function emitConversion(il: InstructionStream, source: Type, target: Type, checked: boolean): undefined {
  if (source === target) return;
  if (source.isValueType && target.isValueType) return emitNumericConversion(il, source, target, checked);
  if (isPassedByAddress(source)) il.emit(OpCodes.Box, source);
  if (isPassedByAddress(target)) il.emit(OpCodes.Unbox_Any, target);
  else if (!target.isAssignableFrom(source)) il.emit(OpCodes.Castclass, target);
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
