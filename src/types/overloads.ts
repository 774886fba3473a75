import { LookupError, present } from "../support/errors.ts";
import { findInstanceOf, widens } from "./assignability.ts";
import type { ConstructorInfo, MethodInfo, PropertyInfo } from "./members.ts";
import type { Type } from "./type.ts";

export type Overload = MethodInfo | ConstructorInfo | PropertyInfo;

/** The overloads that accept the arguments and that no other beats. One means success. */
export function bestOverloads<M extends Overload>(candidates: readonly M[], argumentTypes: readonly Type[]): M[] {
  const applicable = candidates.filter((candidate) => acceptsAll(candidate.parameterTypes, argumentTypes));
  const beats = (a: M, b: M) =>
    acceptsAll(b.parameterTypes, a.parameterTypes) &&
    (!acceptsAll(a.parameterTypes, b.parameterTypes) || genericity(a) < genericity(b));
  return applicable.filter((candidate) => !applicable.some((other) => beats(other, candidate)));
}

function acceptsAll(parameters: readonly Type[], given: readonly Type[]): boolean {
  return parameters.length === given.length && parameters.every((type, index) => accepts(type, present(given[index])));
}

function accepts(parameter: Type, argument: Type): boolean {
  if (parameter.definition?.isMissing) return findInstanceOf(parameter.definition, argument) === parameter;
  if (parameter.isAssignableFrom(argument)) return !argument.isByRefLike || parameter === argument;
  return !parameter.isEnum && !argument.isEnum && widens(argument.primitive, parameter.primitive);
}

/** Between overloads that end up alike, the one declared with fewer generic parameters wins. */
function genericity(overload: Overload): number {
  return overload.data.signature.parameterTypes.filter((type) => type.containsGenericParameters).length;
}

/**
 * Gives a generic method its type arguments: the stated ones, or else those that the argument types imply.
 * Undefined if they do not fit it.
 */
export function closeOver(
  method: MethodInfo,
  stated: readonly Type[] | undefined,
  argumentTypes: readonly Type[] | null | undefined,
): MethodInfo | undefined {
  if (!method.isGenericMethodDefinition) return stated?.length ? undefined : method;
  if (!stated && !argumentTypes) return method;
  try {
    return method.makeGenericMethod(stated ?? infer(method, present(argumentTypes)));
  } catch (error) {
    if (error instanceof LookupError) return undefined;
    throw error;
  }
}

function infer(method: MethodInfo, argumentTypes: readonly Type[]): Type[] {
  const bounds = new Map<Type, Type>();
  const unify = (parameter: Type, argument: Type | undefined): void => {
    if (!argument) return;
    if (parameter.isGenericParameter && !bounds.get(parameter)?.isAssignableFrom(argument))
      bounds.set(parameter, argument);
    const alike = parameter.definition ? findInstanceOf(parameter.definition, argument) : argument;
    for (const [index, part] of parameter.parts.entries()) unify(part, alike?.parts[index]);
  };
  for (const [index, parameter] of method.parameterTypes.entries()) unify(parameter, argumentTypes[index]);
  return method.genericArguments.flatMap((parameter) => bounds.get(parameter) ?? []);
}
