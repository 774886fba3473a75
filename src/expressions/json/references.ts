import { getOrAdd } from "../../support/collections.ts";
import { FormatError, LookupError, present } from "../../support/errors.ts";
import { anonymousNamesOf, anonymousTypeOf } from "../../types/anonymous-types.ts";
import type { DefinedType } from "../../types/defined-type.ts";
import { delegateTypeOf, invokeMethodOf } from "../../types/delegates.ts";
import type { Member, MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { portableSignature } from "../../types/type-names.ts";
import { asArray, asInteger, asObject, asString, type Json, malformed } from "./json.ts";

// Types and members as JSON names them. host/Ilex/Trees/References.cs is the other side.

const deepestType = 200;

/** What JSON calls a declared type, and how it tells a member from the others of its name. */
export interface Naming {
  nameOf(definition: DefinedType): { readonly name: string; readonly assembly: string };
  signatureOf(member: Member): string | undefined;
}

/** Finds the types that JSON names. */
export interface TypeFinder {
  /** `portableNames` unless given. */
  readonly naming?: Naming;
  findIn(assembly: string, name: string): DefinedType | undefined;
}

const signatureTexts = new WeakMap<MethodInfo["signature"], string>();

/** The names that stored trees have, which mean the same in any process. */
export const portableNames: Naming = {
  nameOf: ({ fullName, assembly }) => ({ name: fullName, assembly: present(assembly).name }),
  signatureOf: ({ data }) =>
    "signature" in data ? getOrAdd(signatureTexts, data.signature, portableSignature) : undefined,
};

export function typeToJson(type: Type, naming = portableNames): Json {
  const { shape, definition } = type;
  const inner = (part: Type) => typeToJson(part, naming);
  if (shape.kind === "vector") return { array: inner(shape.element) };
  if (shape.kind === "array") return { array: inner(shape.element), rank: shape.rank };
  if (shape.kind === "byRef" || shape.kind === "pointer") return { [shape.kind]: inner(shape.element) };
  if (!definition) throw new FormatError(`JSON cannot name the type ${type}, a generic parameter or function pointer.`);
  const anonymous = anonymousNamesOf(type);
  if (anonymous) return { anonymous, arguments: type.genericArguments.map(inner) };
  if (!definition.assembly) {
    const { parameterTypes, returnType } = invokeMethodOf(type);
    return { delegate: [...parameterTypes, returnType].map(inner) };
  }
  const { name, assembly } = naming.nameOf(definition);
  return { name, assembly, arguments: shape.kind === "instance" ? shape.arguments.map(inner) : undefined };
}

export function typeFromJson(json: unknown, universe: TypeFinder, depth = 0): Type {
  if (depth > deepestType) malformed(`a type of at most ${deepestType} levels`, "more");
  const fields = asObject(json);
  const inner = (each: unknown) => typeFromJson(each, universe, depth + 1);
  if (fields.array)
    return inner(fields.array).makeArrayType(fields.rank === undefined ? undefined : asInteger(fields.rank));
  if (fields.byRef) return inner(fields.byRef).makeByRefType();
  if (fields.pointer) return inner(fields.pointer).makePointerType();
  if (fields.delegate) {
    const types = asArray(fields.delegate).map(inner);
    if (types.slice(0, -1).some((type) => type.isVoid)) malformed("parameters that are not void", fields.delegate);
    return delegateTypeOf(types.slice(0, -1), types.at(-1) ?? malformed("a return type", fields.delegate));
  }
  if (fields.anonymous) {
    const names = asArray(fields.anonymous).map(asString);
    if (new Set(names).size < names.length) malformed("names that differ", names);
    return anonymousTypeOf(names, asArray(fields.arguments).map(inner));
  }
  const [name, assembly] = [asString(fields.name), asString(fields.assembly)];
  const definition = universe.findIn(assembly, name);
  if (!definition) throw new LookupError(`There is no type ${name}. Add its assembly, ${assembly}, to the references.`);
  return fields.arguments ? definition.makeGenericType(asArray(fields.arguments).map(inner)) : definition;
}

const memberLists = {
  Field: "fields",
  Property: "properties",
  Method: "methods",
  Constructor: "constructors",
  Event: "events",
} as const;

export function memberToJson(member: Member, naming = portableNames): Json {
  const isInstance =
    member.memberType === "Method" && member.genericArguments.length > 0 && !member.isGenericMethodDefinition;
  return {
    kind: member.memberType,
    type: typeToJson(member.declaringType, naming),
    name: member.name,
    signature: naming.signatureOf(member),
    arguments: isInstance ? member.genericArguments.map((each) => typeToJson(each, naming)) : undefined,
  };
}

export function memberFromJson(json: unknown, universe: TypeFinder): Member {
  const { naming = portableNames } = universe;
  const { kind, type, name, signature = "", arguments: typeArguments } = asObject(json);
  if (!Object.hasOwn(memberLists, asString(kind))) malformed(`one of ${Object.keys(memberLists).join(", ")}`, kind);
  const owner = typeFromJson(type, universe);
  const candidates: readonly Member[] = owner.declared[memberLists[kind as keyof typeof memberLists]];
  const member = candidates.find((each) => each.name === name && (naming.signatureOf(each) ?? "") === signature);
  if (!member)
    throw new LookupError(`${owner} has no ${asString(kind).toLowerCase()} ${asString(name)}${asString(signature)}.`);
  if (!typeArguments || member.memberType !== "Method") return member;
  return member.makeGenericMethod(asArray(typeArguments).map((each) => typeFromJson(each, universe)));
}

const reference = (name: string) => ({ $ref: `#/$defs/${name}` });
const types = { type: "array", items: reference("type") };
const text = { type: "string" };

export const objectSchema = (properties: Record<string, Json>, required = Object.keys(properties)): Json => ({
  type: "object",
  properties,
  required,
  additionalProperties: false,
});

export const referenceSchemas = {
  type: {
    oneOf: [
      objectSchema({ name: text, assembly: text, arguments: types }, ["name", "assembly"]),
      objectSchema({ array: reference("type"), rank: { type: "integer", minimum: 1 } }, ["array"]),
      objectSchema({ byRef: reference("type") }),
      objectSchema({ pointer: reference("type") }),
      objectSchema({ delegate: types }),
      objectSchema({ anonymous: { type: "array", items: text }, arguments: types }),
    ],
  },
  member: objectSchema(
    {
      kind: { enum: Object.keys(memberLists) },
      type: reference("type"),
      name: text,
      signature: text,
      arguments: types,
    },
    ["kind", "type", "name"],
  ),
};
