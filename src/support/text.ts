import { hex } from "./byte-reader.ts";

/**
 * Text with control characters and lone surrogates escaped, so that it stays on its line and cannot steer a terminal.
 */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (unit) => `\\u${hex(unit.charCodeAt(0), 4)}`);
}

export function quoted(text: string): string {
  return printable(JSON.stringify(text));
}

/** The fewest digits that read back as the same float or double. */
export function realText(value: number, isSingle: boolean): string {
  if (Object.is(value, -0)) return "-0";
  for (let digits = 1; isSingle && Number.isFinite(value) && digits <= 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(value);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
