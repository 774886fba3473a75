import type { Expression } from "../../../expressions/expression.ts";
import { ParameterAttributes } from "../../../spec/flags.ts";
import { present } from "../../../support/errors.ts";
import { withoutByRef } from "../../../types/assignability.ts";
import type { Direction } from "../../../types/delegates.ts";
import type { CustomAttributeData, ParameterData } from "../../../types/member-data.ts";
import type { MethodBase } from "../../../types/members.ts";
import { returnsReadOnly } from "../../../types/purity.ts";
import type { Type } from "../../../types/type.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import type { FunctionSyntax, Syntax, TypeSyntax } from "../../ast.ts";
import { fail } from "../../source.ts";
import { isReadOnlyReference } from "../calls/overloads.ts";
import { isParams } from "../calls/params.ts";
import { convert } from "../conversions/conversions.ts";
import { collectionTypeOf } from "../creation/collection-types.ts";
import type { Annotation } from "../names/annotations.ts";
import { bindType, bindTypeOrNamespace, findTypeOrNamespace } from "../names/type-names.ts";
import type { Scope } from "../scope.ts";

// What the head of a lambda or a local function declares.

/** How each parameter is passed, and then whether the result is a read-only reference. */
export function directionsOf(method: MethodBase): Direction[] {
  const directions = method.getParameters().map((each): Direction => {
    if (!each.parameterType.isByRef) return null;
    return each.isOut && !each.isIn ? "out" : isReadOnlyReference(each) ? "in" : "ref";
  });
  return returnsReadOnly(method) ? [...directions, "in"] : directions;
}

export function writtenDirections({ parameters, refKind }: FunctionSyntax): Direction[] {
  return [...parameters.map(({ modifier }) => modifier), ...(refKind === "readonly" ? ["in" as const] : [])];
}

/** Null unless all are stated. */
export function statedTypes({ parameters }: FunctionSyntax, scope: Scope): Type[] | null {
  const stated = parameters.flatMap(({ type, modifier }) =>
    type ? (modifier ? bindType(type, scope).makeByRefType() : bindType(type, scope)) : [],
  );
  return stated.length === parameters.length ? stated : null;
}

export function statedResult({ returnType, refKind }: FunctionSyntax, scope: Scope): Type | null {
  const type = returnType && bindType(returnType, scope);
  return type && refKind ? type.makeByRefType() : type;
}

/** A tree has no place for attributes, so they are only looked up. */
export function attributesOf({ attributes }: FunctionSyntax, scope: Scope): CustomAttributeData[] {
  return attributes.map((syntax) => {
    const { names, ...rest } = syntax as TypeSyntax & { kind: "named" };
    const last = present(names.at(-1));
    const bind = (text: string) => bindType({ ...rest, names: names.with(-1, { ...last, text }) }, scope);
    const outer = names.length > 1 ? bindTypeOrNamespace({ ...rest, names: names.slice(0, -1) }, scope) : null;
    const long = `${last.text}Attribute`;
    const type = bind(findTypeOrNamespace(outer, { ...last, text: long }, scope) ? long : last.text);
    if (!frameworkType("System.Attribute").isAssignableFrom(type)) fail(syntax, `${type} is not an attribute.`);
    return marker(present(type.definition).fullName);
  });
}

export const marker = (typeName: string): CustomAttributeData => ({ typeName, blob: new Uint8Array() });

const statedDefaults = new WeakMap<ParameterData, Expression>();

export const statedDefaultOf = (parameter: ParameterData): Expression | undefined => statedDefaults.get(parameter);

/** The parameters as metadata would have them, so that calls treat them as any method's. */
export function parameterDataOf(
  { parameters }: FunctionSyntax,
  types: readonly Type[] | null,
  scope: Scope,
): ParameterData[] {
  return parameters.map(({ name, modifier, isParams, defaultValue }, index) => {
    const type = types?.[index];
    if ((isParams || defaultValue) && (!type || (modifier && modifier !== "in")))
      fail(name, "A parameter that has a default or is params needs a type, and cannot be ref or out.");
    if (isParams && (defaultValue || index < parameters.length - 1 || !collectionTypeOf(present(type))))
      fail(name, "A params parameter comes last, is a collection, and has no default.");
    if (!defaultValue && !isParams && parameters[index - 1]?.defaultValue)
      fail(name, "Parameters with defaults come last.");
    const data = {
      name: name.text,
      attributes:
        (defaultValue ? ParameterAttributes.Optional : 0) | (modifier === "out" ? ParameterAttributes.Out : 0),
      constant: undefined,
      customAttributes: [
        ...(isParams ? [marker("System.ParamArrayAttribute")] : []),
        ...(modifier === "in" ? [marker("System.Runtime.CompilerServices.IsReadOnlyAttribute")] : []),
      ],
    };
    if (defaultValue) statedDefaults.set(data, boundDefault(defaultValue, withoutByRef(present(type)), scope));
    return data;
  });
}

function boundDefault(syntax: Syntax, type: Type, scope: Scope): Expression {
  const value = convert(scope.bind(syntax), type, syntax);
  const inner = value.nodeType === "Convert" && type.isNullable ? value.operand : value;
  const isFixed =
    inner.kind === "constant"
      ? inner.type !== Types.type || inner.value === null
      : inner.kind === "default" || (inner.kind === "new" && !inner.constructorInfo);
  return isFixed ? value : fail(syntax, "A default must be a constant.");
}

/** The annotation of a function's own delegate type, with its parameters if some can be left out. */
export function withOptionals(annotation: Annotation, given: readonly (ParameterData | undefined)[]): Annotation {
  const parameters = given.filter((each) => each !== undefined);
  const isOptional = (each: ParameterData) => each.attributes & ParameterAttributes.Optional || isParams(each);
  return parameters.length === given.length && parameters.some(isOptional)
    ? { parts: [], ...annotation, parameters }
    : annotation;
}
