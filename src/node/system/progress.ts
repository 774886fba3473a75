import { writeSync } from "node:fs";
import { printable } from "../../support/text.ts";

const eraseLine = "\r\x1b[K";

/** Says on a terminal what blocking work is under way, and erases that afterwards. */
export function whileShowing<Result>(activity: string, work: () => Result): Result {
  const { isTTY, columns } = process.stderr;
  if (!isTTY || process.env.TERM === "dumb") return work();
  // The stream could hold the text back until the work is over. A line that wraps could not be erased.
  writeSync(2, eraseLine + printable(activity).slice(0, (columns || 80) - 1));
  try {
    return work();
  } finally {
    writeSync(2, eraseLine);
  }
}
