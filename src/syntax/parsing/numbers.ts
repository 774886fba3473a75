import { decimalText, parseDecimal } from "../decimal.ts";
import { fail, type Span } from "../source.ts";
import type { Token } from "./tokens.ts";

const digits = String.raw`\d(?:[\d_]*\d)?`;
const integer = String.raw`(?<integer>0x[\da-f_]*[\da-f]|0b[01_]*[01]|${digits}(?![\d_]*(?:\.\d|[efdm])))(?<sizes>ul|lu|u|l)?`;
const real = String.raw`(?<real>(?:${digits}(?:\.${digits})?|\.${digits})(?:e[+-]?${digits})?)(?<suffix>[fdm])?`;
export const numberPattern = new RegExp(`(?:${integer}|${real})(?<junk>\\w*)`, "iy");

const integerTypes = [
  { type: "int32", max: 2n ** 31n - 1n, excludedBy: /[ul]/i },
  { type: "uint32", max: 2n ** 32n - 1n, excludedBy: /l/i },
  { type: "int64", max: 2n ** 63n - 1n, excludedBy: /u/i },
  { type: "uint64", max: 2n ** 64n - 1n, excludedBy: /$./ },
] as const;

const longestNumber = 1000;

export function numberToken(groups: Partial<Record<string, string>>, span: Span): Token {
  const { integer: whole, sizes = "", real: fraction = "", suffix = "d", junk } = groups;
  if (junk || span.end - span.start > longestNumber) fail(span, "This is not a valid number.");
  const literal = { kind: "literal", text: "", ...span } as const;
  if (whole) {
    const value = BigInt(whole.replaceAll("_", ""));
    const { type } =
      integerTypes.find(({ max, excludedBy }) => value <= max && !excludedBy.test(sizes)) ??
      fail(span, "This integer is too large.");
    return { ...literal, value, type };
  }
  const text = fraction.replaceAll("_", "");
  const type = suffix.toLowerCase() === "m" ? "decimal" : suffix.toLowerCase() === "f" ? "single" : "double";
  const value =
    type === "decimal" ? decimalText(parseDecimal(text)) : type === "single" ? nearestSingle(text) : Number(text);
  return value === undefined || value === Infinity
    ? fail(span, "This number is too large for its type.")
    : { ...literal, value, type };
}

/** Rounding to a double first can land exactly between two floats, and then the digits must decide. */
export function nearestSingle(text: string): number {
  const value = Number(text);
  const [below, above] = [Math.fround(value * (1 - 2 ** -52)), Math.fround(value * (1 + 2 ** -52))];
  if (below === above || (below + above) / 2 !== value) return Math.fround(value);
  const { digits: exact, scale } = parseDecimal(text);
  const difference = exact * 2n ** 200n - BigInt(value * 2 ** 200) * 10n ** BigInt(scale);
  return difference === 0n ? Math.fround(value) : difference < 0n !== value < 0 ? below : above;
}
