import type { Value } from "./value.ts";

/** The number that stands for a Boolean, a character or an integer. */
export function integerOf(value: Value): bigint {
  return BigInt(typeof value === "string" ? value.charCodeAt(0) : (value as boolean | number | bigint));
}
