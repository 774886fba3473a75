import { getOrAdd } from "../../support/collections.ts";
import { FormatError, LookupError } from "../../support/errors.ts";
import { delegateTypeOf, invokeMethodOf } from "../../types/delegates.ts";
import type { Member, MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { portableSignature } from "../../types/type-names.ts";
import type { TypeUniverse } from "../../types/universe.ts";
import { asArray, asInteger, asObject, asString, type Json, malformed } from "./json.ts";

// Types and members as JSON names them. host/Ilex/Trees/References.cs is the other side.

const deepestType = 200;

export function typeToJson(type: Type): Json {
  const { shape, definition } = type;
  if (shape.kind === "vector") return { array: typeToJson(shape.element) };
  if (shape.kind === "array") return { array: typeToJson(shape.element), rank: shape.rank };
  if (shape.kind === "byRef" || shape.kind === "pointer") return { [shape.kind]: typeToJson(shape.element) };
  if (!definition) throw new FormatError(`JSON cannot name the type ${type}, a generic parameter or function pointer.`);
  if (!definition.assembly) {
    const { parameterTypes, returnType } = invokeMethodOf(type);
    return { delegate: [...parameterTypes, returnType].map(typeToJson) };
  }
  const typeArguments = shape.kind === "instance" ? shape.arguments.map(typeToJson) : undefined;
  return { name: definition.fullName, assembly: definition.assembly.name, arguments: typeArguments };
}

export function typeFromJson(json: unknown, universe: TypeUniverse, depth = 0): Type {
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

const signatureTexts = new WeakMap<MethodInfo["signature"], string>();

function signatureOf({ data }: Member): string | undefined {
  return "signature" in data ? getOrAdd(signatureTexts, data.signature, portableSignature) : undefined;
}

export function memberToJson(member: Member): Json {
  const isInstance =
    member.memberType === "Method" && member.genericArguments.length > 0 && !member.isGenericMethodDefinition;
  return {
    kind: member.memberType,
    type: typeToJson(member.declaringType),
    name: member.name,
    signature: signatureOf(member),
    arguments: isInstance ? member.genericArguments.map(typeToJson) : undefined,
  };
}

export function memberFromJson(json: unknown, universe: TypeUniverse): Member {
  const { kind, type, name, signature = "", arguments: typeArguments } = asObject(json);
  if (!Object.hasOwn(memberLists, asString(kind))) malformed(`one of ${Object.keys(memberLists).join(", ")}`, kind);
  const owner = typeFromJson(type, universe);
  const candidates: readonly Member[] = owner.declared[memberLists[kind as keyof typeof memberLists]];
  const member = candidates.find((each) => each.name === name && (signatureOf(each) ?? "") === signature);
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
