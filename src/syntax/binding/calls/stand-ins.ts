import type { Expression } from "../../../expressions/expression.ts";
import type { MethodData, ParameterData } from "../../../types/member-data.ts";
import { type MethodBase, MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import type { Span } from "../../source.ts";

// Overload resolution knows only methods. A stand-in is one that no type declares, for something that is called like one.

type Build = (typeArguments: readonly Type[], args: readonly Expression[], span: Span) => Expression;

const builders = new WeakMap<MethodData, Build>();

/** `build` makes what a call of it becomes. */
export function standIn(owner: Type, data: MethodData, build: Build): MethodInfo {
  builders.set(data, build);
  return new MethodInfo(owner, data);
}

export const builderOf = ({ data }: MethodBase): Build | undefined => builders.get(data);

export const closedOver = (method: MethodInfo, types: readonly Type[]): MethodInfo =>
  types.length > 0 ? method.instantiate(types) : method;

/** A delegate's Invoke, with the defaults and the `params` of the lambda that the delegate is known to be. */
export function withParameters(invoke: MethodInfo, parameters: readonly ParameterData[] | undefined): MethodInfo {
  return parameters ? new MethodInfo(invoke.declaringType, revised(invoke.data, { parameters })) : invoke;
}

/** Loaded data reads its fields lazily, so it cannot be spread. */
export function revised(data: MethodData, changes: Partial<MethodData>): MethodData {
  const { name, attributes, implAttributes, customAttributes, genericParameters, signature, parameters, result } = data;
  return {
    name,
    attributes,
    implAttributes,
    customAttributes,
    genericParameters,
    signature,
    parameters,
    result,
    ...changes,
  };
}
