import picocolors from "picocolors";
import { IlexError } from "../support/errors.ts";
import { printable } from "../support/text.ts";

/** The command was called wrongly. It exits with 2. */
export class UsageError extends IlexError {}

export function coloursFor({ isTTY }: NodeJS.WriteStream) {
  return picocolors.createColors(Boolean(isTTY) && !process.env.NO_COLOR && process.env.TERM !== "dumb");
}

/** Text of several lines, with nothing in it that could steer a terminal. */
export function harmless(text: string): string {
  return text.replace(/[^\n\t]+/g, printable);
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

const quietMilliseconds = 1000;
const startedAt = performance.now();
let shownAt = 0;

/** Says what is being done, once the work has taken a second: on one line of a terminal, or else a line each second. */
export function showProgress(activity: string): void {
  const { isTTY } = process.stderr;
  if (performance.now() - (shownAt || startedAt) < (isTTY && shownAt > 0 ? 100 : quietMilliseconds)) return;
  shownAt = performance.now();
  process.stderr.write(isTTY ? `\r\x1b[K${harmless(activity)}` : `${harmless(activity)}\n`);
}

export function clearProgress(): void {
  if (shownAt > 0 && process.stderr.isTTY) process.stderr.write("\r\x1b[K");
}
