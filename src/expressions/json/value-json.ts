import { mapValues } from "../../support/collections.ts";
import { MemberInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { deepestValue, LiveValue, TypedValue, typed, type Value } from "../../types/values/value.ts";
import { Slot } from "../nodes/constant.ts";
import { asArray, asInteger, asObject, asString, type Json, type JsonObject, malformed } from "./json.ts";
import { memberFromJson, memberToJson, type Naming, type TypeFinder, typeFromJson, typeToJson } from "./references.ts";

// A value is itself where JSON can hold it exactly, and otherwise an object whose first key starts with $.
// host/Ilex/Trees/ValueReader.cs and host/Ilex.Host/Values are the other side.

const specialNumbers = ["NaN", "Infinity", "-Infinity", "-0"];

export function valueToJson(value: Value, naming?: Naming): Json {
  if (value === null || typeof value === "boolean") return value;
  if (typeof value === "bigint") return { $integer: String(value) };
  if (typeof value === "number") {
    return Object.is(value, -0) ? { $number: "-0" } : Number.isFinite(value) ? value : { $number: String(value) };
  }
  if (typeof value === "string")
    return /\p{Cs}/u.test(value) ? { $utf16: value.split("").map((unit) => unit.charCodeAt(0)) } : value;
  const inner = (part: Value) => valueToJson(part, naming);
  if (Array.isArray(value)) return value.map(inner);
  if (value instanceof TypedValue) return { $type: typeToJson(value.type, naming), value: inner(value.value) };
  if (value instanceof Type) return { $typeof: typeToJson(value, naming) };
  if (value instanceof MemberInfo) return { $member: memberToJson(value, naming) };
  if (value instanceof LiveValue) return value.toWire(inner) as Json;
  return { $object: mapValues(value as Record<string, Value>, inner) };
}

type TagReaders = Readonly<
  Record<string, (content: unknown, whole: JsonObject, inner: (json: unknown) => unknown) => unknown>
>;

const plainTags: TagReaders = {
  $integer: (text) => (/^-?\d{1,10000}$/.test(asString(text)) ? BigInt(text as string) : malformed("digits", text)),
  $number: (text) =>
    specialNumbers.includes(asString(text)) ? Number(text) : malformed(specialNumbers.join(", "), text),
  $utf16: (units) =>
    asArray(units)
      .map((unit) => String.fromCharCode(asInteger(unit)))
      .join(""),
  $object: (members, _, inner) => mapValues(asObject(members), inner),
};

/** The tags of a constant in a stored tree. */
export function constantTags(universe: TypeFinder): TagReaders {
  return {
    $type: (type, { value }, inner) => typed(inner(value), typeFromJson(type, universe)),
    $typeof: (type) => typeFromJson(type, universe),
    $member: (member) => memberFromJson(member, universe),
    $slot: (name) => new Slot(asString(name)),
  };
}

export function valueFromJson(json: unknown, tags: TagReaders, depth = 0): unknown {
  if (typeof json !== "object" || json === null) return json;
  if (depth > deepestValue) malformed(`a value of at most ${deepestValue} levels`, "more");
  const inner = (each: unknown) => valueFromJson(each, tags, depth + 1);
  if (Array.isArray(json)) return json.map(inner);
  const whole = asObject(json);
  const tag = Object.keys(whole).find((key) => key.startsWith("$")) ?? "$";
  const read =
    tags[tag] ??
    plainTags[tag] ??
    malformed(`one of the keys ${Object.keys({ ...plainTags, ...tags }).join(", ")}`, json);
  return read(whole[tag], whole, inner);
}
