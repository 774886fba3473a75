import type { Expression } from "../../expressions/expression.ts";
import { none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { isReferenceAssignable, withoutByRef } from "../../types/assignability.ts";
import { type ConstructorInfo, type MethodBase, type MethodInfo, memberOn } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType } from "../../types/well-known.ts";
import { call, create } from "./build.ts";

// Calls of the base library that passes add. Each takes the first overload that its arguments fit, which is far
// cheaper than resolving one. host/Ilex/Metadata/KeptMembers.cs keeps them all from being trimmed.

/** A type of System.Collections.Generic, such as `List`. */
export function collectionType(name: string, ...typeArguments: Type[]): Type {
  return frameworkType(`System.Collections.Generic.${name}\`${typeArguments.length}`).substitute(typeArguments, none);
}

/** The method must be one that the instance's own type declares. */
export function callOn(instance: Expression, name: string, ...args: Expression[]): Expression {
  return call(instance, methodOf(instance.type, name, args), ...args);
}

export function callStatic(owner: Type, name: string, typeArguments: readonly Type[], ...args: Expression[]) {
  return call(null, methodOf(owner, name, args, typeArguments), ...args);
}

/** A call of a method of CollectionsMarshal, on a list. */
export function marshalled(name: string, list: Expression, ...args: Expression[]): Expression {
  const marshal = frameworkType("System.Runtime.InteropServices.CollectionsMarshal");
  return callStatic(marshal, name, list.type.genericArguments, list, ...args);
}

export function methodOf(
  owner: Type,
  name: string,
  args: readonly Expression[],
  typeArguments: readonly Type[] = none,
): MethodInfo {
  const overloads = present(owner.definition)
    .declared.methods.filter((each) => each.name === name && each.genericArguments.length === typeArguments.length)
    .map((each) => memberOn<MethodInfo>(owner, each))
    .map((each) => (typeArguments.length > 0 ? each.instantiate(typeArguments) : each));
  return firstThatFits(overloads, args);
}

export function construct(type: Type, ...args: Expression[]): Expression {
  const overloads = present(type.definition).declared.constructors.filter(({ isStatic }) => !isStatic);
  const onType = overloads.map((each) => memberOn<ConstructorInfo>(type, each));
  return create(firstThatFits(onType, args), ...args);
}

function firstThatFits<Overload extends MethodBase>(overloads: Overload[], args: readonly Expression[]): Overload {
  const fits = ({ parameterTypes, isPublic }: Overload) =>
    isPublic &&
    parameterTypes.length === args.length &&
    parameterTypes.every((type, index) => isReferenceAssignable(withoutByRef(type), present(args[index]).type));
  return present(overloads.find(fits));
}

/** Whether a method is declared by the framework's type of this name. */
export function isMemberOf({ declaringType: { definition } }: MethodBase, fullName: string): boolean {
  return definition?.isShared === true && definition.fullName === fullName;
}
