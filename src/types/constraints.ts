import { GenericParameterAttributes as Needs } from "../spec/flags.ts";
import { LookupError, present } from "../support/errors.ts";
import { isReferenceType } from "./assignability.ts";
import type { GenericParameter } from "./defined-type.ts";
import type { Type } from "./type.ts";

/** Throws unless `given` can stand for `parameters`. `close` puts the given types into a constraint. */
export function checkGenericArguments(
  owner: object,
  parameters: readonly Type[],
  given: readonly Type[],
  close: (constraint: Type) => Type,
  mayChange: (argument: Type) => boolean = () => false,
): void {
  if (given.length !== parameters.length) {
    throw new LookupError(`${owner} takes ${parameters.length} type arguments, but got ${given.length}.`);
  }
  for (const [index, parameter] of parameters.entries()) {
    const argument = present(given[index]);
    if (mayChange(argument)) continue;
    const need = unmetNeed(parameter as GenericParameter, argument, close);
    if (need) throw new LookupError(`${argument} cannot be ${parameter} of ${owner}: it must ${need}.`);
  }
}

/** Whether a type is, or is made from, one that is still being built. */
export function isUnfinished(type: Type): boolean {
  if (type.isShared) return false;
  const named = type.isGenericParameter ? (type as GenericParameter) : type.definition;
  return named?.isBeingBuilt || type.parts.some(isUnfinished);
}

function unmetNeed(parameter: GenericParameter, argument: Type, close: (type: Type) => Type): string | undefined {
  const needs = (flag: number) => (parameter.attributes & flag) !== 0;
  if (argument.isByRef || argument.isPointer || argument.isVoid) return "not be void, a by-ref or a pointer";
  if (!needs(Needs.AllowByRefLike) && argument.isByRefLike) return "not be a ref struct";
  if (needs(Needs.ReferenceTypeConstraint) && !isReferenceType(argument)) return "be a reference type";
  if (needs(Needs.NotNullableValueTypeConstraint) && (!isStruct(argument) || argument.isNullable)) {
    return "be a value type that is not nullable";
  }
  if (needs(Needs.DefaultConstructorConstraint) && !hasDefaultConstructor(argument)) {
    return "have a public constructor without parameters";
  }
  const isMet = (bound: Type) =>
    bound.isAssignableFrom(argument) || (bound.coreName === "ValueType" && argument.isValueType);
  const unmet = parameter.constraints.map(close).find((bound) => !isMet(bound));
  return unmet && `${unmet.isInterface ? "implement" : "derive from"} ${unmet}`;
}

/** IL can constrain a generic parameter to one struct. */
function isStruct(type: Type): boolean {
  return type.isValueType || (type.isGenericParameter && type.baseType?.isValueType === true);
}

function hasDefaultConstructor(type: Type): boolean {
  if (isStruct(type)) return true;
  if (type.isGenericParameter)
    return ((type as GenericParameter).attributes & Needs.DefaultConstructorConstraint) !== 0;
  return !type.isAbstract && type.getConstructors().some((each) => each.parameterTypes.length === 0);
}
