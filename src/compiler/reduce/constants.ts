import { isOpen } from "../../expressions/checks.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { arrayAccess } from "../../expressions/nodes/member.ts";
import { newArrayBounds, newArrayInit } from "../../expressions/nodes/new.ts";
import { literalSizeOf } from "../../image/literals.ts";
import { present } from "../../support/errors.ts";
import { withoutNullable } from "../../types/assignability.ts";
import { type Member, MemberInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { formatOf } from "../../types/values/formats.ts";
import { lengthsOf, TypedValue, type Value } from "../../types/values/value.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import type { Optimizer } from "../optimize/rules.ts";
import { assign, call, cast, create, defaultOf, int32, literal, Prelude, wrap } from "../trees/build.ts";
import { HandleOf } from "../trees/intrinsics.ts";
import type { Unit } from "../unit/unit.ts";

// After this, a constant is a number, a character, a Boolean, an enum or a string, and null is a Default node.

export function isLiteral({ value, type, valueType }: NodeOfKind<"constant">): boolean {
  return type === valueType && hasLiteral(value, type);
}

/** For one that is not a literal already. */
export function reduceConstant(node: NodeOfKind<"constant">, unit: Unit): Expression {
  const { value, type, valueType } = node;
  if (!canRebuild(value, valueType)) return cast(unit.slotFor(node), type);
  const rebuilt = rebuild(node.typedValue, type, unit.optimizer);
  // An array or a box must be the same object each time, and a look-up by name is too slow to repeat.
  const keepsIdentity =
    value !== null && !type.isValueType && (valueType.isValueType || valueType.isArray || value instanceof MemberInfo);
  return keepsIdentity ? unit.computeOnce(rebuilt) : rebuilt;
}

export function reduceLiteralField(node: NodeOfKind<"member">): Expression {
  const { member, type } = node;
  if (member.memberType !== "Field" || !member.isLiteral) return node;
  const { constant = null, constantType } = member.data;
  // IL can give a constant of type object any primitive value.
  const isBoxed = constantType && !type.isValueType;
  return rebuild(isBoxed ? new TypedValue(constant, frameworkType(`System.${constantType}`)) : constant, type);
}

function hasLiteral(value: Value, type: Type): boolean {
  return typeof value !== "object" && type.primitive !== null;
}

function canRebuild(value: Value, type: Type): boolean {
  if (value instanceof TypedValue) return canRebuild(value.value, value.type);
  if (Array.isArray(value)) {
    const items =
      type.isArray && (type.shape.kind === "vector" || type.arrayRank > 1)
        ? (value as unknown[]).flat(type.arrayRank - 1)
        : undefined;
    return items?.every((item) => canRebuild(item as Value, present(type.elementType))) ?? false;
  }
  if (value instanceof Type) return value.isGenericTypeDefinition || !isOpen(value);
  if (value instanceof MemberInfo)
    return ![value.declaringType, ...(value.memberType === "Method" ? value.genericArguments : [])].some(isOpen);
  return value === null || typeof value !== "object";
}

function rebuild(value: Value, declared: Type, optimizer?: Optimizer): Expression {
  if (value === null) return defaultOf(declared);
  if (value instanceof TypedValue) return cast(rebuild(value.value, value.type, optimizer), declared);
  if (declared.isNullable) return wrap(rebuild(value, withoutNullable(declared)), declared);
  if (value instanceof Type) return cast(typeConstant(value), declared);
  if (value instanceof MemberInfo) return cast(memberConstant(value), declared);
  if (Array.isArray(value)) return arrayConstant(value, declared, optimizer);
  const scalar = value as boolean | number | bigint | string;
  if (hasLiteral(scalar, declared)) return literal(scalar, declared);
  const parts = formatOf(declared)?.parse(String(scalar))?.parts ?? wideIntegerParts(BigInt(scalar), declared);
  return create(
    declared.getConstructor(parts.map(([type]) => type)),
    ...parts.map(([type, part]) => rebuild(part, type)),
  );
}

/** Int128 and UInt128 are made of two halves, and BigInteger of bytes. */
function wideIntegerParts(value: bigint, type: Type): [Type, Value][] {
  if (type.coreName) return [64n, 0n].map((shift) => [Types.uint64, BigInt.asUintN(64, value >> shift)]);
  const length = Math.floor((value < 0n ? ~value : value).toString(2).length / 8) + 1;
  return [
    [
      Types.byte.makeArrayType(),
      Array.from({ length }, (_, index) => Number(BigInt.asUintN(8, value >> BigInt(8 * index)))),
    ],
  ];
}

function arrayConstant(items: readonly Value[], type: Type, optimizer: Optimizer | undefined): Expression {
  const element = present(type.elementType);
  const vectorOf = (values: readonly Value[]) =>
    newArrayInit(
      element,
      values.map((item) => rebuild(item, element, optimizer)),
    );
  if (type.arrayRank === 1) return vectorOf(items);
  const prelude = new Prelude();
  const array = prelude.copy(newArrayBounds(element, lengthsOf(items, type.arrayRank).map(int32)));
  const size = element.primitive && !element.isEnum && literalSizeOf(element.primitive);
  if (size && optimizer?.fires("arrayData")) {
    // Only a vector is filled from data, and a grid's rows lie end to end just as it does.
    const flat = (items as unknown[]).flat(type.arrayRank - 1) as Value[];
    const copy = frameworkType("System.Buffer").getMethod("BlockCopy");
    prelude.run(call(null, copy, vectorOf(flat), int32(0), array, int32(0), int32(flat.length * size)));
    return prelude.finish(array);
  }
  const fill = (value: Value, indexes: number[]): void => {
    if (indexes.length === type.arrayRank)
      prelude.run(assign(arrayAccess(array, indexes.map(int32)), rebuild(value, element, optimizer)));
    else for (const [index, item] of (value as Value[]).entries()) fill(item, [...indexes, index]);
  };
  fill(items, []);
  return prelude.finish(array);
}

export function typeConstant(type: Type): Expression {
  if (type.isByRef) return call(typeConstant(present(type.elementType)), Types.type.getMethod("MakeByRefType"));
  return call(null, Types.type.getMethod("GetTypeFromHandle"), new HandleOf(type));
}

/** Properties, events and literal fields have no handles, so they are found by name. */
function memberConstant(member: Member): Expression {
  const invoke = (instance: Expression | null, owner: Type, name: string, ...args: Expression[]) =>
    call(
      instance,
      owner.getMethod(
        name,
        args.map(({ type }) => type),
      ),
      ...args,
    );
  const { declaringType, name } = member;
  if (member.memberType === "Method" || member.memberType === "Constructor") {
    return invoke(
      null,
      frameworkType("System.Reflection.MethodBase"),
      "GetMethodFromHandle",
      new HandleOf(member),
      new HandleOf(declaringType),
    );
  }
  if (member.memberType === "Field" && !member.isLiteral) {
    return invoke(
      null,
      frameworkType("System.Reflection.FieldInfo"),
      "GetFieldFromHandle",
      new HandleOf(member),
      new HandleOf(declaringType),
    );
  }
  const anyDeclared = 0x3e;
  const byName = [literal(name, Types.string), literal(anyDeclared, frameworkType("System.Reflection.BindingFlags"))];
  if (member.memberType !== "Property")
    return invoke(typeConstant(declaringType), Types.type, `Get${member.memberType}`, ...byName);
  const signature = [
    defaultOf(frameworkType("System.Reflection.Binder")),
    typeConstant(member.propertyType),
    newArrayInit(Types.type, member.parameterTypes.map(typeConstant)),
    defaultOf(frameworkType("System.Reflection.ParameterModifier").makeArrayType()),
  ];
  return invoke(typeConstant(declaringType), Types.type, "GetProperty", ...byName, ...signature);
}
