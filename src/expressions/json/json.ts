import { FormatError } from "../../support/errors.ts";
import { isPlainObject } from "../../types/values.ts";

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json | undefined };
export type JsonObject = Readonly<Record<string, unknown>>;

/** Says what is wrong with a piece of JSON. The reader of the document adds where. */
export function malformed(need: string, found: unknown): never {
  const isFilled = (value: unknown) => typeof value === "object" && value !== null && Object.keys(value).length > 0;
  const outline = (_: string, value: unknown) =>
    !isFilled(value) ? value : Array.isArray(value) ? "[...]" : value === found ? value : "{...}";
  const text = JSON.stringify(found, outline) ?? "nothing";
  throw new FormatError(`expected ${need}, but found ${text.length > 60 ? `${text.slice(0, 60)}...` : text}.`);
}

export function asObject(json: unknown): JsonObject {
  return isPlainObject(json) ? json : malformed("an object", json);
}

export function asArray(json: unknown): readonly unknown[] {
  return Array.isArray(json) ? json : malformed("an array", json);
}

export function asString(json: unknown): string {
  return typeof json === "string" ? json : malformed("a string", json);
}

export function asInteger(json: unknown): number {
  return Number.isSafeInteger(json) ? (json as number) : malformed("an integer", json);
}

/** A misspelt key would otherwise be dropped in silence. */
export function refuseOtherKeys(json: JsonObject, known: readonly string[]): void {
  const other = Object.keys(json).find((key) => !known.includes(key));
  if (other !== undefined) refuseKey(other, known);
}

export function refuseKey(key: string, known: readonly string[]): never {
  return malformed(`only the keys ${known.join(", ")}`, key);
}
