import { Label } from "../../cil/instruction.ts";
import type { InstructionStream } from "../../cil/instruction-stream.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { isReal } from "../../expressions/type-rules.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import type { Steps } from "../../support/steps.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { originOf } from "../origins.ts";
import { isPassedByAddress } from "../trees.ts";
import type { Context, Use } from "./context.ts";
import { emitConversion, formatOf, narrow } from "./conversions.ts";
import { opcodeFor, operators } from "./operator-opcodes.ts";

type Binary = NodeOfKind<"binary">;

/** A chain such as `a + b + c` takes one loop, however long it is. */
export function* lowerOperator(last: Binary, use: Use, cx: Context): Steps {
  const later: Binary[] = [];
  let first = last;
  while (continuesChain(first.left)) {
    later.push(first);
    first = first.left;
  }
  yield comparand(first.left, cx);
  for (let node: Binary | undefined = first; node; node = later.pop()) {
    const isShift = node.nodeType === "LeftShift" || node.nodeType === "RightShift";
    yield isShift ? shiftCount(node.right, node.type, cx) : comparand(node.right, cx);
    emitOperator(node, cx.il);
  }
  cx.finish(last.type, use);
}

function continuesChain(node: Expression): node is Binary {
  return node.kind === "binary" && operators.has(node.nodeType) && !originOf(node);
}

function emitOperator({ nodeType, left, type }: Binary, il: InstructionStream): void {
  const { opcode, narrowing, isNegated } = present(operators.get(nodeType));
  il.emit(opcodeFor(opcode, left.type));
  if (isNegated) emitNot(il);
  if (narrowing) narrow(il, formatOf(type), narrowing === "checked");
}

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

function emitNot(il: InstructionStream): void {
  il.emitInteger(0);
  il.emit(OpCodes.Ceq);
}

export function* lowerShortCircuit({ nodeType, left, right, type }: Binary, use: Use, cx: Context): Steps {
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
  const branches = operators.get(node.nodeType)?.branches;
  if (node.nodeType === "Not") yield cx.branch(node.operand, !sense, target);
  else if (node.kind === "constant") {
    if (node.value === sense) il.emit(OpCodes.Br_S, target);
  } else if (node.nodeType === "AndAlso" || node.nodeType === "OrElse") {
    const settling = node.nodeType === "OrElse";
    const settled = settling === sense ? target : new Label();
    yield cx.branch(node.left, settling, settled);
    yield cx.branch(node.right, sense, target);
    if (settled !== target) il.mark(settled);
  } else if (branches && node.kind === "binary") {
    const opcode = opcodeFor(branches[sense ? 0 : 1], node.left.type);
    yield comparand(node.left, cx);
    if ((opcode === OpCodes.Beq_S || opcode === OpCodes.Bne_Un_S) && isZero(node.right))
      return il.emit(opcode === OpCodes.Beq_S ? OpCodes.Brfalse_S : OpCodes.Brtrue_S, target);
    yield comparand(node.right, cx);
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
        narrow(il, formatOf(type), false);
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
