import { type ReferenceExpression } from "../../expressions/nodes/references.ts";
import type { LocalVariable } from "../../cil/instruction.ts";
import { emitElement, emitIndirect } from "../../cil/typed-opcodes.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { DereferenceExpression } from "../../expressions/nodes/dereference.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import type { Steps } from "../../support/steps.ts";
import type { FieldInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { isLeaf } from "../trees/build.ts";
import { type Borrow, Scaffold, SpanItem } from "../trees/intrinsics.ts";
import { methodOf } from "../trees/library.ts";
import { emitCall, receiver, releaseCopies } from "./calls.ts";
import type { Context, Use } from "./context.ts";

/** Something that can be read or assigned. Its operands go on the stack first. */
interface Place {
  readonly instance: Expression | null;
  readonly indexes: readonly Expression[];
  /** Whether a method reaches it. Only a call can use the address of a generic parameter as its object. */
  readonly isCalled?: boolean;
  load(): void;
  store(): void;
  /** Null if it has no address, or must not be changed through one. */
  readonly address: (() => void) | null;
}

function placeOf(node: Expression, cx: Context): Place | undefined {
  if (node.kind === "member" && node.member.memberType === "Field") return fieldPlace(node.expression, node.member, cx);
  if (node.nodeType === "ArrayIndex") return elementPlace(node.left, [node.right], cx);
  if (node.kind === "methodCall" && node.method.name === "Get" && node.object?.type.isArray)
    return elementPlace(node.object, node.arguments, cx);
  if (node.kind === "index" && !node.indexer) return elementPlace(present(node.object), node.arguments, cx);
  if (node instanceof DereferenceExpression) return referredPlace(node, cx);
  if (node.kind !== "member" && node.kind !== "index") return undefined;
  const [instance, property, indexes] =
    node.kind === "member" ? [node.expression, node.member, none] : [node.object, node.indexer, node.arguments];
  const accessor = (name: "getMethod" | "setMethod") => () =>
    emitCall(present(property?.memberType === "Property" ? property[name] : null), instance, cx);
  return {
    instance,
    indexes,
    load: accessor("getMethod"),
    store: accessor("setMethod"),
    address: null,
    isCalled: true,
  };
}

function fieldPlace(instance: Expression | null, field: FieldInfo, { il }: Context): Place {
  return {
    instance,
    indexes: none,
    load: () => il.emit(instance ? OpCodes.Ldfld : OpCodes.Ldsfld, field),
    store: () => il.emit(instance ? OpCodes.Stfld : OpCodes.Stsfld, field),
    address: field.isInitOnly ? null : () => il.emit(instance ? OpCodes.Ldflda : OpCodes.Ldsflda, field),
  };
}

/** The reference is its one operand, and is its address already. */
function referredPlace({ reference, type }: DereferenceExpression, { il }: Context): Place {
  return {
    instance: null,
    indexes: [reference],
    load: () => emitIndirect(il, "load", type),
    store: () => emitIndirect(il, "store", type),
    address: () => undefined,
  };
}

function elementPlace(array: Expression, indexes: readonly Expression[], { il }: Context): Place {
  const { shape } = array.type;
  const method = (name: string) => () => il.emit(OpCodes.Call, array.type.getMethod(name));
  if (shape.kind !== "vector")
    return { instance: array, indexes, load: method("Get"), store: method("Set"), address: method("Address") };
  return {
    instance: array,
    indexes,
    load: () => emitElement(il, "load", shape.element),
    store: () => emitElement(il, "store", shape.element),
    address: () => il.emit(OpCodes.Ldelema, shape.element),
  };
}

function* operandsOf(place: Place, copies: LocalVariable[], cx: Context, isStored = false): Steps {
  const { instance, indexes, isCalled } = place;
  if (instance?.type.isGenericParameter && !isCalled) {
    yield cx.lower(instance);
    cx.il.emit(OpCodes.Box, instance.type);
  } else yield receiver(instance, copies, cx);
  if (isStored && instance && mayBeNarrowerArray(instance)) cx.il.emit(OpCodes.Castclass, instance.type);
  for (const index of indexes) yield cx.lower(index);
}

/** An upcast needs no code, so a verifier may see a `string[]` where the tree stores in an `object[]`. */
function mayBeNarrowerArray({ type, kind }: Expression): boolean {
  const isDeclared = kind === "parameter" || kind === "member" || kind === "index" || kind === "methodCall";
  return !isDeclared && type.shape.kind === "vector" && !type.shape.element.isValueType;
}

export function lowerVariable(variable: NodeOfKind<"parameter">, use: Use, cx: Context): undefined {
  if (use === "effect") return;
  cx.access(variable, "load");
  if (variable.isByRef) emitIndirect(cx.il, "load", variable.type);
  cx.finish(variable.type, use);
}

export function* lowerRead(node: Expression, use: Use, cx: Context): Steps {
  const place = present(placeOf(node, cx));
  const copies: LocalVariable[] = [];
  yield* operandsOf(place, copies, cx);
  place.load();
  releaseCopies(copies, node.type, cx);
  cx.finish(node.type, use);
}

export function* lowerSpanItem(node: SpanItem, use: Use, cx: Context): Steps {
  yield cx.address(node, node.type, []);
  emitIndirect(cx.il, "load", node.type);
  cx.finish(node.type, use);
}

export function* lowerAssign({ left, right, type }: NodeOfKind<"binary">, use: Use, cx: Context): Steps {
  const { il } = cx;
  const keepsValue = use === "value" || (use === "return" && !cx.method.returnType.isVoid);
  if (left.kind === "parameter" && !left.isByRef) {
    yield cx.lower(right);
    if (keepsValue) il.emit(OpCodes.Dup);
    cx.access(left, "store");
  } else {
    const place = placeOf(left, cx);
    const copies: LocalVariable[] = [];
    yield place ? operandsOf(place, copies, cx, true) : cx.address(left, type, copies);
    yield cx.lower(right);
    // The optimising JIT would otherwise check a grid's bounds first, and a failure would lose the value's effects.
    if (left.kind === "index" && left.object?.type.shape.kind === "array" && !isLeaf(right))
      cx.retrieve(cx.stash(type));
    if (keepsValue) il.emit(OpCodes.Dup);
    const value = keepsValue && cx.stash(type);
    if (place) place.store();
    else emitIndirect(il, "store", type);
    if (value) cx.retrieve(value);
    releaseCopies(copies, type, cx);
  }
  if (use === "return") il.emit(OpCodes.Ret);
}

/** A node of another type is copied, even if it is a place: the callee might store what the place cannot hold. */
export function* lowerAddress(node: Expression, type: Type, copies: LocalVariable[], cx: Context): Steps {
  if (node.type === type) {
    if (node.kind === "parameter") return cx.access(node, node.isByRef ? "load" : "address");
    if (node.nodeType === "Unbox") {
      yield cx.lower(node.operand);
      return cx.il.emit(OpCodes.Unbox, type);
    }
    if (node instanceof SpanItem) {
      yield cx.address(node.span, node.span.type, copies);
      yield cx.lower(node.index);
      return cx.il.emit(OpCodes.Call, methodOf(node.span.type, "get_Item", [node.index]));
    }
    if (node instanceof Scaffold && node.isPlace) {
      for (const statement of node.expressions.slice(0, -1)) yield cx.lower(statement, "effect");
      yield cx.address(present(node.expressions.at(-1)), type, copies);
      return cx.forget(node.variables);
    }
    const place = placeOf(node, cx);
    if (place?.address) {
      yield* operandsOf(place, copies, cx);
      return place.address();
    }
  }
  yield cx.lower(node);
  const copy = cx.stash(type);
  copies.push(copy);
  cx.local(copy, "address");
}

export function* lowerReference({ place, type }: ReferenceExpression, use: Use, cx: Context): Steps {
  yield cx.address(place, place.type, []);
  cx.finish(type, use);
}

export function* lowerBorrow({ variable, place, type }: Borrow, use: Use, cx: Context): Steps {
  // The variable may point into these copies for as long as it lives, so they are never released.
  yield cx.address(place, variable.type, []);
  cx.access(variable, "store");
  cx.finish(type, use);
}
