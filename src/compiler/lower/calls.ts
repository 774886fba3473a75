import type { LocalVariable } from "../../cil/instruction.ts";
import { emitElement } from "../../cil/typed-opcodes.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { BaseCallExpression } from "../../expressions/nodes/base-call.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import type { Steps } from "../../support/steps.ts";
import { withoutByRef } from "../../types/assignability.ts";
import type { MethodBase } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { isFixed, isPassedByAddress } from "../trees/build.ts";
import type { NewDelegate } from "../trees/intrinsics.ts";
import { fillFromData } from "./array-data.ts";
import { emitDefault } from "./constants.ts";
import type { Context, Lowering, Use } from "./context.ts";
import { settleDelegateArguments } from "./jit-hazards.ts";

/** Leaves what a member is used on: a reference, or the address of a struct. */
export function receiver(instance: Expression | null, copies: LocalVariable[], cx: Context): Lowering {
  if (!instance) return undefined;
  return isPassedByAddress(instance.type) ? cx.address(instance, instance.type, copies) : cx.lower(instance);
}

function argument(
  args: readonly Expression[],
  index: number,
  method: MethodBase,
  copies: LocalVariable[],
  cx: Context,
): Lowering {
  const type = present(method.parameterTypes[index]);
  return type.isByRef ? cx.address(present(args[index]), withoutByRef(type), copies) : cx.lower(present(args[index]));
}

/** `callvirt` also checks for null, so it is used on every reference, as C# does. */
export function emitCall(method: MethodBase, instance: Expression | null, cx: Context, asTail = false): void {
  const isDirect = !instance || method.declaringType.isValueType;
  if (!isDirect && isPassedByAddress(instance.type)) cx.il.emit(OpCodes.Constrained, instance.type);
  if (asTail) cx.il.emit(OpCodes.Tailcall);
  cx.il.emit(isDirect ? OpCodes.Call : OpCodes.Callvirt, method);
}

/** A result that is a reference or a ref struct may point into the copies, which then stay in use. */
export function releaseCopies(copies: readonly LocalVariable[], result: Type, cx: Context): void {
  if (copies.length > 0 && !result.isByRef && !result.isByRefLike) for (const copy of copies) cx.release(copy);
}

export function* lowerCall(node: NodeOfKind<"methodCall">, use: Use, cx: Context): Steps {
  const { object, method, arguments: args, type } = node;
  const copies: LocalVariable[] = [];
  yield receiver(object, copies, cx);
  for (let index = 0; index < args.length; index++) yield argument(args, index, method, copies, cx);
  settleDelegateArguments(node, cx);
  const asTail =
    use === "return" &&
    cx.method.tailCall &&
    type.isVoid === cx.method.returnType.isVoid &&
    !mayPointIntoFrame(object, method);
  emitCall(method, object, cx, asTail);
  releaseCopies(copies, type, cx);
  cx.finish(type, use);
}

function mayPointIntoFrame(instance: Expression | null, method: MethodBase): boolean {
  return (
    (instance !== null && isPassedByAddress(instance.type)) ||
    method.parameterTypes.some((type) => type.isByRef || type.isByRefLike)
  );
}

export function* lowerBaseCall(
  { object, method, arguments: args, type }: BaseCallExpression,
  use: Use,
  cx: Context,
): Steps {
  const copies: LocalVariable[] = [];
  const needsBox = isPassedByAddress(object.type) && !method.declaringType.isValueType;
  yield needsBox ? cx.lower(object) : receiver(object, copies, cx);
  if (needsBox) cx.il.emit(OpCodes.Box, object.type);
  for (let index = 0; index < args.length; index++) yield argument(args, index, method, copies, cx);
  cx.il.emit(OpCodes.Call, method);
  releaseCopies(copies, type, cx);
  cx.finish(type, use);
}

export function* lowerNew({ constructorInfo, arguments: args, type }: NodeOfKind<"new">, use: Use, cx: Context): Steps {
  if (constructorInfo) {
    const copies: LocalVariable[] = [];
    for (let index = 0; index < args.length; index++) yield argument(args, index, constructorInfo, copies, cx);
    cx.il.emit(OpCodes.Newobj, constructorInfo);
    releaseCopies(copies, type, cx);
  } else emitDefault(type, cx);
  cx.finish(type, use);
}

export function* lowerNewArray({ nodeType, expressions, type }: NodeOfKind<"newArray">, use: Use, cx: Context): Steps {
  const { il } = cx;
  const element = present(type.elementType);
  if (nodeType === "NewArrayBounds") {
    for (const length of expressions) yield cx.lower(length);
    if (type.shape.kind === "vector") il.emit(OpCodes.Newarr, element);
    else il.emit(OpCodes.Newobj, present(type.declared.constructors[0]));
  } else {
    il.emitInteger(expressions.length);
    il.emit(OpCodes.Newarr, element);
    const hasConstants = fillFromData(expressions, element, cx);
    for (const [index, item] of expressions.entries()) {
      if (hasConstants && isFixed(item)) continue;
      il.emit(OpCodes.Dup);
      il.emitInteger(index);
      yield cx.lower(item);
      emitElement(il, "store", element);
    }
  }
  cx.finish(type, use);
}

export function* lowerNewDelegate({ target, method, type }: NewDelegate, use: Use, cx: Context): Steps {
  yield cx.lower(target);
  cx.il.emit(OpCodes.Ldftn, method);
  cx.il.emit(OpCodes.Newobj, present(type.declared.constructors[0]));
  cx.finish(type, use);
}
