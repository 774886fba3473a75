import { FieldAttributes, MethodImplAttributes } from "../spec/flags.ts";
import { EmitError } from "../support/errors.ts";
import type { Type } from "../types/type.ts";
import { frameworkType, Types } from "../types/well-known.ts";
import type { AccessOptions, ParameterDefinition, TypeOptions } from "./options.ts";
import type { TypeBuilder } from "./type-builder.ts";

// Enums and delegates are classes of a fixed form, at the top level or nested alike.

export type DefineType = (name: string, options: TypeOptions, parent: Type) => TypeBuilder;

/** ECMA-335 II.14.3. */
export function defineEnumWith(
  defineType: DefineType,
  name: string,
  options: AccessOptions,
  underlyingType: Type,
): TypeBuilder {
  if (underlyingType.isEnum || !/^(S?Byte|U?Int\d+)$/.test(underlyingType.primitive ?? "")) {
    throw new EmitError(`The enum ${name} needs an integer type beneath it, not ${underlyingType}.`);
  }
  const type = defineType(name, { ...options, sealed: true }, frameworkType("System.Enum"));
  type.defineField("value__", underlyingType).data.attributes |=
    FieldAttributes.SpecialName | FieldAttributes.RTSpecialName;
  return type;
}

/** ECMA-335 II.14.6. */
export function defineDelegateWith(
  defineType: DefineType,
  name: string,
  options: AccessOptions,
  returnType: Type | null,
  parameters: readonly ParameterDefinition[],
): TypeBuilder {
  const type = defineType(name, { ...options, sealed: true }, frameworkType("System.MulticastDelegate"));
  const create = type.defineConstructor({}, [
    { name: "object", type: Types.object },
    { name: "method", type: Types.intPtr },
  ]);
  const invoke = type.defineMethod("Invoke", { newSlot: true }, returnType, parameters);
  for (const { data } of [create, invoke]) data.implAttributes = MethodImplAttributes.Runtime;
  return type;
}
