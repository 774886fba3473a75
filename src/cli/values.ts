import { match, P } from "ts-pattern";
import type { HostFunction } from "../node/host/host-function.ts";
import { HostObject } from "../node/host/host-objects.ts";
import { ValueError } from "../support/errors.ts";
import { realText } from "../support/text.ts";
import { withoutByRef, withoutNullable } from "../types/assignability.ts";
import { type EnumMember, enumMembersOf } from "../types/enums.ts";
import type { Type } from "../types/type.ts";
import { toArgument, UntypedValue } from "../types/values/arguments.ts";
import { contentMember, contentTypeOf } from "../types/values/contents.ts";
import { formatOf } from "../types/values/formats.ts";
import { parsesItself, TextValue } from "../types/values/texts.ts";
import { explained, integerRange, isPlainObject, NumberText, TypedValue } from "../types/values/value.ts";
import { Types } from "../types/well-known.ts";
import { UsageError } from "./terminal.ts";

// Values as the command line reads and shows them.

const number = /^[+-]?(\d+\.?\d*([eE][+-]?\d+)?|\.\d+([eE][+-]?\d+)?|Infinity|NaN)$/;

/** Reads a word as a value of a type. `what` names it in an error. */
export function readValue(word: string, declared: Type, what: string): unknown {
  return explained(what, () => toArgument(wordReaderOf(declared)(word), declared), UsageError);
}

/**
 * Turns words into what a program would pass for a type. A word that is none of its values is left for it to refuse.
 */
export function wordReaderOf(declared: Type): (word: string) => unknown {
  const type = withoutNullable(withoutByRef(declared));
  if (type === Types.string) return (word) => word;
  const content = contentTypeOf(type);
  const read = bareReaderOf(content ?? type);
  return (word) => {
    if (word === "null") return null;
    // A Uri is written as its text, and a Half as its number, unless its members are given.
    return content && word.startsWith("{") ? readJson(word, type) : read(word);
  };
}

function bareReaderOf(type: Type): (word: string) => unknown {
  if (type === Types.boolean) return (word) => (/^(true|false)$/i.test(word) ? word.toLowerCase() === "true" : word);
  if (type === Types.single || type === Types.double) return (word) => (number.test(word) ? Number(word) : word);
  if (type === Types.char) return (word) => word;
  if (integerRange(type)) return readInteger;
  if (type.primitive || formatOf(type)) return (word) => word;
  const isJson = (word: string) => /^[[{"]|^(true|false)$/.test(word) || number.test(word);
  if (type === Types.object) return (word) => (isJson(word) ? readJson(word, type) : word);
  if (parsesItself(type)) return (word) => (word.startsWith("{") ? readJson(word, type) : word);
  return (word) => readJson(word, type);
}

/** A column of integers that has gaps is often saved as 2.0. */
function readInteger(word: string): number | string {
  const [, digits] = /^(?:\+(?!-))?(-?\d+)(?:\.0+)?$/.exec(word) ?? [];
  return digits && digits.length <= 15 ? Number(digits) : (digits ?? word);
}

function readJson(word: string, type: Type): unknown {
  try {
    return parseExactly(word);
  } catch (cause) {
    throw new ValueError(`a ${type} must be JSON, and ${word} is not`, { cause });
  }
}

/** JSON.parse would round a long or a decimal, so each number reaches it as marked text. */
export function parseExactly(json: string): unknown {
  const marked = json.replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.eE+-]*)/g, (token, digits) =>
    digits && number.test(digits) ? `{"$number":"${digits}"}` : token,
  );
  return JSON.parse(marked, (_, value) => (typeof value?.$number === "string" ? new NumberText(value.$number) : value));
}

/** As a person reads it: text without quotes, an enum by its name, and the rest as JSON. */
export function bareText(value: unknown, declared: Type): string {
  const type = withoutNullable(withoutByRef(declared));
  if (contentTypeOf(type) && isPlainObject(value) && Object.keys(value).join() === contentMember)
    return bareText(value[contentMember], Types.object);
  const isMember = ({ bits }: EnumMember) => `${bits}` === `${typeof value === "boolean" ? Number(value) : value}`;
  const name = type.isEnum && enumMembersOf(type).find(isMember)?.field.name;
  return (
    name ||
    (typeof value === "string"
      ? value
      : typeof value === "number"
        ? realText(value, type === Types.single)
        : jsonText(value))
  );
}

/** JSON with every digit of a bigint. What JSON cannot hold, such as NaN, becomes a string. */
export function jsonText(value: unknown): string {
  if (value === null || value === undefined) return "null";
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return Number.isFinite(value) ? realText(value, false) : `"${value}"`;
  if (typeof value === "string" || typeof value === "boolean") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(jsonText).join(",")}]`;
  if (!isPlainObject(value)) return jsonText(standInFor(value));
  const entries = Object.entries(value).filter(([, each]) => each !== undefined);
  return `{${entries.map(([name, each]) => `${JSON.stringify(name)}:${jsonText(each)}`).join(",")}}`;
}

function standInFor(value: unknown): unknown {
  return match(value)
    .with(P.instanceOf(HostObject), ({ type }) => `${type}`)
    .with(P.instanceOf(Function), (call) => (call as HostFunction).delegate)
    .with(P.instanceOf(TypedValue), (typed) => typed.value)
    .with(P.instanceOf(TextValue), ({ text }) => text)
    .with(P.instanceOf(UntypedValue), ({ inferred }) => inferred)
    .otherwise((members) => ({ ...(members as object) }));
}
