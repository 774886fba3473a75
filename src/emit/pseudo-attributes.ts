import {
  FieldAttributes,
  MethodAttributes,
  MethodImplAttributes,
  ParameterAttributes,
  PropertyAttributes,
  TypeAttributes,
} from "../spec/flags.ts";
import { PInvokeAttributes } from "../spec/interop.ts";
import { EmitError } from "../support/errors.ts";
import type { Type } from "../types/type.ts";
import type { Value } from "../types/values/value.ts";
import type { AssemblyBuilder } from "./assembly-builder.ts";
import type { CustomAttributeBuilder } from "./custom-attribute-builder.ts";
import type { Declaration } from "./declaration.ts";
import type { DllImportOptions } from "./interop/dll-import.ts";
import type { MarshalOptions } from "./interop/marshalling.ts";
import type { FieldDraft } from "./member-builders.ts";
import type { MethodDraft } from "./method-builder.ts";
import { chosen } from "./options.ts";
import type { ParameterDraft } from "./parameter-builder.ts";
import type { TypeBuilder } from "./type-builder.ts";

// Metadata holds some attributes as flags or as rows of their own: ECMA-335 II.21.2.1. Reflection makes them up again.

interface Owners {
  assembly: AssemblyBuilder;
  module: object;
  type: TypeBuilder;
  field: FieldDraft;
  method: MethodDraft;
  parameter: ParameterDraft;
  property: Declaration;
  event: Declaration;
  "generic parameter": object;
}

/** `first` is the constructor's first argument. */
type Effect<Owner> = (owner: Owner, first: Value | undefined, named: Readonly<Record<string, Value>>) => unknown;

/** What it does to each kind of owner that can have it. */
type PseudoAttribute = { readonly [Kind in keyof Owners]?: Effect<Owners[Kind]> };

const sets = (flag: number) => (owner: { attributes: number }) => {
  owner.attributes |= flag;
};

// .NET's enums, by their values.
const layoutKinds = { 0: "sequential", 2: "explicit", 3: "auto" } as const;
const charSets = { 1: undefined, 2: "ansi", 3: "unicode", 4: "auto" } as const;
const conventions = Object.fromEntries(
  Object.entries(PInvokeAttributes.callingConvention).map(([name, bits]) => [bits >> 8, name]),
);

const [interop, services] = ["System.Runtime.InteropServices", "System.Runtime.CompilerServices"];

// biome-ignore format: a table
const pseudoAttributes = new Map<string, PseudoAttribute>([
  ["System.SerializableAttribute", { type: sets(TypeAttributes.Serializable) }],
  ["System.NonSerializedAttribute", { field: sets(FieldAttributes.NotSerialized) }],
  [`${interop}.ComImportAttribute`, { type: sets(TypeAttributes.Import) }],
  [`${interop}.InAttribute`, { parameter: sets(ParameterAttributes.In) }],
  [`${interop}.OutAttribute`, { parameter: sets(ParameterAttributes.Out) }],
  [`${interop}.OptionalAttribute`, { parameter: sets(ParameterAttributes.Optional) }],
  [`${interop}.StructLayoutAttribute`, { type: structLayout }],
  [`${interop}.FieldOffsetAttribute`, { field: (field, offset) => field.setOffset(offset as number) }],
  [`${interop}.MarshalAsAttribute`, { field: marshalAs, parameter: marshalAs }],
  [`${interop}.DllImportAttribute`, { method: dllImport }],
  [`${interop}.PreserveSigAttribute`, { method: (method) => methodImpl(method, MethodImplAttributes.PreserveSig, {}) }],
  [`${services}.MethodImplAttribute`, { method: methodImpl }],
  [`${services}.TypeForwardedToAttribute`, { assembly: (assembly, type) => assembly.defineTypeForwarder(type as Type) }],
  [`${services}.SpecialNameAttribute`, {
    type: sets(TypeAttributes.SpecialName), field: sets(FieldAttributes.SpecialName), method: sets(MethodAttributes.SpecialName),
    property: sets(PropertyAttributes.SpecialName), event: sets(PropertyAttributes.SpecialName),
  }],
]);

/** These stay attributes, and set a flag as well. */
const flaggedAttributes = new Map<string, PseudoAttribute>([
  [
    "System.Security.SuppressUnmanagedCodeSecurityAttribute",
    { type: sets(TypeAttributes.HasSecurity), method: sets(MethodAttributes.HasSecurity) },
  ],
]);

/** Applies an attribute if it is one of these. Returns false if it must still be written as an attribute. */
export function absorb<Kind extends keyof Owners>(
  kind: Kind,
  owner: Owners[Kind],
  attribute: CustomAttributeBuilder,
): boolean {
  const { typeName } = attribute;
  flaggedAttributes.get(typeName)?.[kind]?.(owner, undefined, {});
  const effects = pseudoAttributes.get(typeName);
  if (!effects) return false;
  const effect = effects[kind];
  if (!effect) throw new EmitError(`${typeName} is not for this ${kind}, but for: ${Object.keys(effects).join(", ")}.`);
  const { fixed, named } = attribute.values;
  effect(owner, fixed[0], named);
  return true;
}

/** Named arguments are options but for their first letter. */
function asOptions(named: Readonly<Record<string, Value>>): Record<string, Value> {
  const given = Object.entries(named).filter(([, value]) => value !== null);
  return Object.fromEntries(given.map(([name, value]) => [name.charAt(0).toLowerCase() + name.slice(1), value]));
}

function structLayout(type: TypeBuilder, kind: Value | undefined, named: Readonly<Record<string, Value>>): void {
  const layout = chosen("a LayoutKind", layoutKinds, String(kind));
  type.setLayout({ ...asOptions(named), layout, charSet: chosen("a CharSet", charSets, String(named.CharSet ?? 1)) });
}

function marshalAs(
  owner: FieldDraft | ParameterDraft,
  type: Value | undefined,
  named: Readonly<Record<string, Value>>,
): void {
  const marshalType = named.MarshalType ?? named.MarshalTypeRef ?? undefined;
  owner.setMarshalling({ ...asOptions(named), type, marshalType } as MarshalOptions);
}

function dllImport(method: MethodDraft, library: Value | undefined, named: Readonly<Record<string, Value>>): void {
  const charSet = chosen("a CharSet", charSets, String(named.CharSet || 1));
  const callingConvention = chosen("a CallingConvention", conventions, String(named.CallingConvention || 1));
  method.setImport({ ...asOptions(named), library, charSet, callingConvention } as DllImportOptions);
}

function methodImpl(method: MethodDraft, options: Value | undefined, named: Readonly<Record<string, Value>>): void {
  const { CodeTypeMask } = MethodImplAttributes;
  const [flags, codeType] = [Number(options ?? 0), Number(named.MethodCodeType ?? 0)];
  if (flags & (CodeTypeMask | ~0xffff) || codeType & ~CodeTypeMask)
    throw new EmitError(`The MethodImpl of ${method} has a value that is no option or code type.`);
  method.implAttributes |= flags | codeType;
}
