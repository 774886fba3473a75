import { ExpressionError } from "../support/errors.ts";
import { isReferenceAssignable, withoutByRef } from "../types/assignability.ts";
import type { GenericParameter } from "../types/defined-type.ts";
import { MemberInfo, type MethodBase, MethodInfo } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { Types } from "../types/well-known.ts";
import type { Expression } from "./expression.ts";
import { ExpressionNode } from "./node.ts";
import type { DataMember } from "./nodes/member.ts";

// Each check takes the name of the factory that it serves, so that its error can name it.

export function refuse(factory: string, reason: string): never {
  throw new ExpressionError(`Expression.${factory[0]?.toLowerCase()}${factory.slice(1)}: ${reason}`);
}

export function describe(given: unknown): string {
  if (given instanceof ExpressionNode) return `a ${given.nodeType} node`;
  if (given instanceof Type) return `the type ${given}`;
  if (given instanceof MemberInfo) return `the member ${given}`;
  return Array.isArray(given) ? "an array" : typeof given === "string" ? JSON.stringify(given) : String(given);
}

export function requireInstance<T>(factory: string, given: unknown, Class: { prototype: T }, what: string): T {
  if (Object.prototype.isPrototypeOf.call(Class.prototype, given as object)) return given as T;
  return refuse(factory, `expected ${what}, but got ${describe(given)}.`);
}

/** The field, property or indexer that a node reads or writes, if any. */
export function dataMemberOf(node: Expression): DataMember | null {
  return node.kind === "member" ? node.member : node.kind === "index" ? node.indexer : null;
}

export function requireReadable(factory: string, node: Expression): Expression {
  if (!(node instanceof ExpressionNode)) {
    const fix = ["number", "bigint", "string", "boolean"].includes(typeof node)
      ? " Wrap a value in Expression.constant."
      : "";
    refuse(factory, `expected an expression, but got ${describe(node)}.${fix}`);
  }
  const property = dataMemberOf(node);
  if (property?.memberType === "Property" && !property.getMethod)
    refuse(factory, `${property} cannot be read: it has no getter.`);
  return node;
}

export function requireWritable(factory: string, node: Expression): void {
  requireInstance(factory, node, ExpressionNode, "an expression");
  if (node.kind === "extension" && node.isPlace) return;
  if (node.kind !== "parameter" && node.kind !== "member" && node.kind !== "index") {
    const fix = node.nodeType === "ArrayIndex" ? " Use Expression.arrayAccess for an element that you assign." : "";
    refuse(factory, `only a variable, field, property or element can be assigned, not ${describe(node)}.${fix}`);
  }
  const member = dataMemberOf(node);
  if (member?.memberType === "Property" && !member.setMethod)
    refuse(factory, `${member} cannot be assigned: it has no setter.`);
  // A type that is being built sets its own read-only fields in its constructors.
  const isReadOnly =
    member?.memberType === "Field" &&
    (member.isLiteral || (member.isInitOnly && !member.declaringType.definition?.isBeingBuilt));
  if (isReadOnly) refuse(factory, `${member} is read-only.`);
}

export function requireBoolean(factory: string, what: string, node: Expression): void {
  if (requireReadable(factory, node).type !== Types.boolean)
    refuse(factory, `${what} must be a System.Boolean, not ${node.type}.`);
}

/** A type that values can have, or void. */
export function requireType(factory: string, type: Type): Type {
  requireInstance(factory, type, Type, "a type");
  if (type.isByRef || type.isPointer) refuse(factory, `${type} is a by-ref or a pointer, which cannot be used here.`);
  return requireClosed(factory, type);
}

/** The parameters of a type or method that is being built are fine: its body is inside them. */
export function requireClosed(factory: string, type: Type): Type {
  if (isOpen(type)) refuse(factory, `${type} lacks type arguments. Use makeGenericType or makeGenericMethod.`);
  return type;
}

export function isOpen(type: Type): boolean {
  return type.isGenericParameter ? !(type as GenericParameter).isBeingBuilt : type.parts.some(isOpen);
}

export function requireMethod(factory: string, method: MethodInfo): MethodInfo {
  return requireCallable(factory, requireInstance<MethodInfo>(factory, method, MethodInfo, "a method"));
}

export function requireCallable<M extends MethodBase>(factory: string, method: M): M {
  if (isOpen(method.declaringType) || method.genericArguments.some(isOpen)) {
    refuse(factory, `${method} lacks type arguments. Use makeGenericType or makeGenericMethod.`);
  }
  if (method.isVarArg) refuse(factory, `${method} is a vararg method, which a tree cannot call.`);
  return method;
}

export function requireFits(factory: string, what: string, wanted: Type, given: Type): void {
  if (!isReferenceAssignable(wanted, given)) refuseMisfit(factory, what, wanted, given);
}

export function refuseMisfit(factory: string, what: string, wanted: Type, given: Type): never {
  const fix = given.isVoid || wanted.isVoid ? "" : " Convert it with Expression.convert.";
  return refuse(factory, `${what} must be ${wanted}, not ${given}.${fix}`);
}

export function parameterAccepts(parameter: Type | undefined, argument: Type): boolean {
  return parameter !== undefined && isReferenceAssignable(withoutByRef(parameter), argument);
}

/** The type of a node with several branches: the stated one, which each must fit, or else the one that they share. */
export function typeOfBranches(factory: string, stated: Type | null, branches: readonly Expression[]): Type {
  const type = stated ? requireInstance<Type>(factory, stated, Type, "a type") : (branches[0]?.type ?? Types.void);
  for (const branch of branches) {
    if (stated && !stated.isVoid) requireFits(factory, "each branch", stated, branch.type);
    if (!stated && branch.type !== type) {
      refuse(factory, `the branches have different types, ${type} and ${branch.type}. Convert one, or state the type.`);
    }
  }
  return type;
}

/** What `update` passes as the type: a node keeps its type while its branches fit it, as in .NET. */
export function typeToKeep(node: { type: Type; inferred: boolean }, branches: readonly Expression[]): Type | null {
  const narrowed =
    branches.some(({ type }) => type !== node.type) &&
    branches.every(({ type }) => isReferenceAssignable(node.type, type));
  return node.inferred && !narrowed ? null : node.type;
}
