import { ValueError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { enumMembersOf } from "../enums.ts";
import { hasAttribute } from "../member-data.ts";
import type { Type } from "../type.ts";
import { Types } from "../well-known.ts";
import { formatOf } from "./formats.ts";
import { integerRange, LiveValue } from "./value.ts";

// An argument can be spelt in any way that .NET's own parsers take. host/Ilex.Host/Values/Texts.cs is the other side.

/** Text that the host must parse. */
export class TextValue extends LiveValue {
  constructor(readonly text: string) {
    super();
  }

  toWire() {
    return { $text: this.text };
  }
}

/** The text as `toValue` wants it, or else left to the host if .NET may make more of it. */
export function readText(text: string, type: Type): string | TextValue {
  if (type.isEnum) return withExactNames(text, type);
  // .NET would read 1,5 as fifteen.
  if (type === Types.decimal || integerRange(type)) return text;
  const format = formatOf(type);
  if (format ? format.parse(text) : !parsesItself(type)) return text;
  const doubt = format && doubtAbout(text.trim(), type);
  if (doubt) throw new ValueError(`${quoted(text)} ${doubt}. Write it like "${format.example}"`);
  return new TextValue(text);
}

/** Whether a user's type has a `Parse`, or a TypeConverter as NodaTime's do. */
export function parsesItself(type: Type): boolean {
  const { definition } = type;
  if (!definition || definition.isShared) return false;
  return (
    hasAttribute(definition, "System.ComponentModel.TypeConverterAttribute") ||
    type
      .getMethods()
      .some(({ name, isStatic, parameterTypes }) => name === "Parse" && isStatic && parameterTypes[0] === Types.string)
  );
}

/** Where .NET's parser would guess, and could be wrong without a word. */
function doubtAbout(text: string, { coreName }: Type): string | undefined {
  if (coreName === "TimeSpan")
    return /^-?(2[4-9]|[3-9]\d|\d{3,}):\d+:[\d.]+$/.test(text) ? "would be read as days" : undefined;
  if (!coreName?.startsWith("Date")) return undefined;
  const [, first, second] = /^(\d\d?)[./ -]+(\d\d?)(?![\d:])/.exec(text)?.map(Number) ?? [];
  if (first && second && first <= 12 && second <= 12 && first !== second)
    return "could have the day or the month first";
  return /\d{4}/.test(text) ? undefined : "has no year of four digits";
}

/** Names in any case, unless that fits two. */
function withExactNames(text: string, type: Type): string {
  const names = enumMembersOf(type).map(({ field }) => field.name);
  return text.trim().replace(/[^\s,|]+/g, (word) => {
    const [only, other] = names.filter((name) => name.toLowerCase() === word.toLowerCase());
    return only && !other ? only : word;
  });
}
