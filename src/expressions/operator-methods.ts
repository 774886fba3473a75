import { withoutByRef, withoutNullable } from "../types/assignability.ts";
import { ancestry } from "../types/lookup.ts";
import type { MethodInfo } from "../types/members.ts";
import { bestOverloads } from "../types/overloads.ts";
import type { Type } from "../types/type.ts";
import { Types } from "../types/well-known.ts";
import { parameterAccepts, refuse, requireMethod } from "./checks.ts";

/** An operator method, and the type of the node that applies it. */
export interface Operation {
  readonly method: MethodInfo | null;
  readonly type: Type;
}

export function acceptsOperands(method: MethodInfo, operands: readonly Type[]): boolean {
  const { parameterTypes } = method;
  return (
    parameterTypes.length === operands.length &&
    operands.every((type, index) => parameterAccepts(parameterTypes[index], type))
  );
}

/** An operator that one of the operands' own types declares. */
export function findOperator(name: string, operands: readonly Type[]): MethodInfo | undefined {
  for (const owner of new Set(operands.map(withoutNullable))) {
    const candidates = owner.declared.methods.filter((method) => method.name === name && method.isStatic);
    const [method] = bestOverloads(candidates, operands);
    if (method && acceptsOperands(method, operands)) return method;
  }
  return undefined;
}

/** The type of a method's result when it is lifted over nullable operands; undefined if it cannot be. */
function liftedType({ returnType }: MethodInfo, liftToNull: boolean): Type | undefined {
  if (!returnType.isValueType || returnType.isNullable) return undefined;
  return returnType === Types.boolean && !liftToNull ? returnType : returnType.makeNullableType();
}

export function findOperation(name: string, operands: readonly Type[], liftToNull: boolean): Operation | undefined {
  const direct = findOperator(name, operands);
  if (direct) return { method: direct, type: direct.returnType };
  const method = operands.every((type) => type.isNullable)
    ? findOperator(name, operands.map(withoutNullable))
    : undefined;
  const type = method && liftedType(method, liftToNull);
  return method && type && { method, type };
}

export function requireOperator(factory: string, method: MethodInfo): MethodInfo {
  if (!requireMethod(factory, method).isStatic || method.returnType.isVoid) {
    refuse(factory, `${method} cannot be an operator, which must be static and return a value.`);
  }
  return method;
}

/** Checks a method that the caller chose as the operator. */
export function givenOperation(
  factory: string,
  method: MethodInfo,
  operands: readonly Type[],
  liftToNull: boolean,
): Operation {
  if (acceptsOperands(requireOperator(factory, method), operands)) return { method, type: method.returnType };
  const lifts = operands.every((type) => type.isNullable) && acceptsOperands(method, operands.map(withoutNullable));
  const type = lifts ? liftedType(method, liftToNull) : undefined;
  return type ? { method, type } : refuse(factory, `${method} does not take ${operands.join(" and ")}.`);
}

/** Whether the method works on the values inside nullable operands. */
export function isLiftedOver(method: MethodInfo, operand: Type): boolean {
  return operand.isNullable && withoutByRef(method.parameterTypes[0] ?? operand) !== operand;
}

/** What `update` passes as the method: a method that was looked up is looked up again, unless that might miss it. */
export function methodToKeep(
  node: { method: MethodInfo | null; inferred: boolean },
  before: readonly Type[],
  after: readonly Type[],
): MethodInfo | null {
  const narrowed =
    node.method && after.some((type, index) => type !== before[index]) && acceptsOperands(node.method, after);
  return node.inferred && !narrowed ? null : node.method;
}

export function findConversion(source: Type, target: Type): MethodInfo | undefined {
  const [from, to] = [withoutNullable(source), withoutNullable(target)];
  const isConversion = (method: MethodInfo) =>
    method.isStatic && (method.name === "op_Implicit" || method.name === "op_Explicit");
  const candidates = [from, to].flatMap((owner) => owner.declared.methods.filter(isConversion));
  const between = (a: Type, b: Type) =>
    candidates.find((method) => method.returnType === b && method.parameterTypes[0] === a);
  return between(source, target) ?? between(from, to) ?? between(from, target);
}

/** The `true` or `false` operator that goes with a short-circuiting operator's method. */
export function findTruthOperator(method: MethodInfo, name: "op_True" | "op_False"): MethodInfo | undefined {
  for (const type of ancestry(method.declaringType)) {
    const found = findOperator(name, [type]);
    if (found?.isSpecialName) return found;
  }
  return undefined;
}
