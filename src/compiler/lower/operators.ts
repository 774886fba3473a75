import type { InstructionStream } from "../../cil/instruction-stream.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import { LongList } from "../../support/long-list.ts";
import type { Steps } from "../../support/steps.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { isPassedByAddress } from "../trees/build.ts";
import { originOf } from "../trees/origins.ts";
import type { Context, Use } from "./context.ts";
import { emitConversion, formatOf, narrow } from "./conversions.ts";
import { opcodeFor, operators } from "./operator-opcodes.ts";

type Binary = NodeOfKind<"binary">;

/** A chain such as `a + b + c` takes one loop, however long it is. */
export function* lowerOperator(last: Binary, use: Use, cx: Context): Steps {
  const later = new LongList<Binary>();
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
export function comparand(operand: Expression, cx: Context) {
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

export function* lowerUnary(node: NodeOfKind<"unary">, use: Use, cx: Context): Steps {
  const [{ nodeType, operand, type }, { il }] = [node, cx];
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
      if (operand.type.shape.kind === "vector") {
        il.emit(OpCodes.Ldlen);
        il.emit(OpCodes.Conv_I4);
      } else il.emit(OpCodes.Callvirt, operand.type.getMethod("get_Length"));
      break;
    case "TypeAs":
      il.emit(OpCodes.Isinst, type);
      if (isPassedByAddress(type)) il.emit(OpCodes.Unbox_Any, type);
      break;
    default:
      emitConversion(node, cx);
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
