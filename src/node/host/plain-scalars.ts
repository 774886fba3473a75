import type { Json } from "../../expressions/json/json.ts";
import type { Type } from "../../types/type.ts";
import { integerRange } from "../../types/values/value.ts";

/** Gives the JSON of a scalar that plainly fits its type, as `toValue` and `valueToJson` would. Otherwise undefined. */
type ScalarPacker = (input: unknown) => Json | undefined;

const isPlainReal = (input: unknown): input is number => Number.isFinite(input) && !Object.is(input, -0);
const matching = (pattern: RegExp) => (input: unknown) =>
  typeof input === "string" && pattern.test(input) ? input : undefined;

// Whether a month has a 29th is left to the general way.
const date = String.raw`(?!0000)\d{4}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])`;
const time = String.raw`([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,7})?`;
const decimal = matching(/^-?\d{1,14}(\.\d{1,14})?$/);
const dateTime = matching(new RegExp(`^${date}(T${time}Z?)?$`));

const packers = new Map<string, ScalarPacker>([
  ["Boolean", (input) => (typeof input === "boolean" ? input : undefined)],
  ["String", (input) => (typeof input === "string" && input.isWellFormed() ? input : undefined)],
  ["Char", matching(/^[^\ud800-\udfff]$/)],
  ["Double", (input) => (isPlainReal(input) ? input : undefined)],
  [
    "Single",
    (input) => (typeof input === "number" && isPlainReal(Math.fround(input)) ? Math.fround(input) : undefined),
  ],
  ["Decimal", (input) => decimal(isPlainReal(input) ? String(input) : input)],
  ["DateTime", (input) => dateTime(input instanceof Date ? input.toJSON() : input)],
  ["DateOnly", matching(new RegExp(`^${date}$`))],
  ["Guid", matching(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i)],
]);

export function scalarPackerOf(type: Type): ScalarPacker | undefined {
  const packer = packers.get(type.coreName ?? "");
  const range = integerRange(type);
  if (packer || !range) return packer;
  const [min, max] = [Number(range.min), Number(range.max)];
  return (input) => {
    if (typeof input === "bigint") return input >= range.min && input <= range.max ? String(input) : undefined;
    return typeof input === "number" && Number.isSafeInteger(input) && input >= min && input <= max ? input : undefined;
  };
}
