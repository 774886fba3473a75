import { match, P } from "ts-pattern";
import type { HostFunction } from "../node/host/host-function.ts";
import { HostObject } from "../node/host/host-objects.ts";
import { IlexError } from "../support/errors.ts";
import { realText } from "../support/text.ts";
import { withoutByRef, withoutNullable } from "../types/assignability.ts";
import type { Type } from "../types/type.ts";
import { toArgument, UntypedValue } from "../types/value-arguments.ts";
import { contentMember, contentTypeOf } from "../types/value-contents.ts";
import { formatOf } from "../types/value-formats.ts";
import { integerRange, isPlainObject, NumberText, TypedValue } from "../types/values.ts";
import { Types } from "../types/well-known.ts";
import { UsageError } from "./terminal.ts";

// Values as the command line reads and shows them.

const number = /^[+-]?(\d+\.?\d*([eE][+-]?\d+)?|\.\d+([eE][+-]?\d+)?|Infinity|NaN)$/;

/** Reads a word as a value of a type. `what` names it in an error. */
export function readValue(word: string, declared: Type, what: string): unknown {
  const type = withoutNullable(withoutByRef(declared));
  // A Uri is written as its text, and a Half as its number, unless its members are given.
  const content = word === "null" || word.startsWith("{") ? undefined : contentTypeOf(type);
  try {
    const value = match(content ?? type)
      .when(
        (shape) => shape === Types.string || (type === Types.char && word.length === 1),
        () => word,
      )
      .when(
        () => word === "null",
        () => null,
      )
      .with({ primitive: "Boolean" }, () => (/^(true|false)$/i.test(word) ? word.toLowerCase() === "true" : word))
      .with({ primitive: P.union("Single", "Double") }, () => (number.test(word) ? Number(word) : word))
      .when(
        () => type.primitive || integerRange(type) || formatOf(type),
        () => word,
      )
      .when(
        () => type === Types.object && !/^[[{"]|^(true|false)$/.test(word) && !number.test(word),
        () => word,
      )
      .otherwise(() => parseExactly(word));
    return toArgument(value, declared);
  } catch (error) {
    if (error instanceof SyntaxError)
      throw new UsageError(`${what} is a ${type}, so it must be JSON, and ${word} is not.`);
    throw error instanceof IlexError ? new UsageError(`${what}: ${error.message.replace(/[^.?]$/, "$&.")}`) : error;
  }
}

/** JSON.parse would round a long or a decimal, so each number reaches it as marked text. */
function parseExactly(json: string): unknown {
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
  const name =
    type.isEnum &&
    type.getFields().find((field) => field.isLiteral && `${field.rawConstantValue}` === `${value}`)?.name;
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
  return match(value)
    .with(P.nullish, () => "null")
    .with(P.bigint, String)
    .with(P.number, (real) => (Number.isFinite(real) ? realText(real, false) : `"${real}"`))
    .with(P.union(P.string, P.boolean), (plain) => JSON.stringify(plain))
    .with(P.array(), (items) => `[${items.map(jsonText).join(",")}]`)
    .with(P.instanceOf(HostObject), ({ type }) => jsonText(`${type}`))
    .with(P.instanceOf(Function), (call) => jsonText((call as HostFunction).delegate))
    .with(P.instanceOf(TypedValue), (typed) => jsonText(typed.value))
    .with(P.instanceOf(UntypedValue), ({ inferred }) => jsonText(inferred))
    .otherwise((members) => {
      const entries = Object.entries(members as object).filter(([, each]) => each !== undefined);
      return `{${entries.map(([name, each]) => `${JSON.stringify(name)}:${jsonText(each)}`).join(",")}}`;
    });
}
