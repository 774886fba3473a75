import { FormatError } from "../../support/errors.ts";
import { isPlainObject } from "../../types/values/value.ts";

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

/** As `JSON.parse`, with the line and column in each error. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const lines = text.slice(0, positionIn(error) ?? faultOffset(text)).split("\n");
    throw new FormatError(`line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}: ${error.message}`);
  }
}

/** V8 gives no position for a stray token, so this finds the longest start of the text that has none. */
function faultOffset(text: string): number {
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (couldContinue(text.slice(0, middle))) low = middle;
    else high = middle - 1;
  }
  return low;
}

function couldContinue(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    return (error as Error).message.startsWith("Unexpected end") || positionIn(error as Error) === start.length;
  }
}

function positionIn({ message }: Error): number | undefined {
  const digits = / JSON at position (\d+)( \(line \d+ column \d+\))?$/.exec(message)?.[1];
  return digits ? Number(digits) : undefined;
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
