import { IlexError } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";

/** A parameter, which takes the column of its name. */
export interface Input {
  readonly name: string;
  readonly type: Type;
}

export interface Row {
  /** Where it starts in the file, from 1. */
  readonly line: number;
  /** One for each input. */
  readonly values: unknown[];
}

/** Reads the rows of one format. */
export interface RowReader {
  /** How much of a text is whole rows. It must start where a row does. */
  wholeLength(text: string): number;
  /** Reads the next whole rows. */
  read(text: string): Iterable<Row>;
  /** Called when there are no more. */
  end?(): void;
}

/** Something in the file is wrong. */
export class LineError extends IlexError {
  constructor(
    readonly line: number,
    reason: string,
  ) {
    super(reason);
  }
}

/** A carriage return at the very end may be the first half of a line end. */
export function lengthOfWholeLines(text: string): number {
  return Math.max(text.lastIndexOf("\n"), text.slice(0, -1).lastIndexOf("\r")) + 1;
}

/** `Unit Price` and `unit_price` can both go to `unitPrice`. */
const loosely = (name: string) =>
  name
    .normalize()
    .replace(/[\s_\-\u200b\ufeff]/g, "")
    .toLowerCase();

/** The indexes of the columns that could be an input's. One of its exact name leaves no others. */
export function columnsFor({ name }: Input, columns: readonly string[]): number[] {
  const where = (fits: (column: string) => boolean) => columns.flatMap((column, index) => (fits(column) ? index : []));
  const exact = where((column) => column.trim() === name);
  return exact.length > 0 ? exact : where((column) => loosely(column) === loosely(name));
}

/** The index of an input's one column. `noun` is what the format calls a column. */
export function columnFor(input: Input, columns: readonly string[], line: number, noun: string): number {
  const [only, other] = columnsFor(input, columns);
  if (only !== undefined && other === undefined) return only;
  const problem = `there is ${only === undefined ? "no" : "more than one"} ${noun} for the parameter ${input.name}`;
  const shown = columns.slice(0, 30).map((each) => JSON.stringify(each.slice(0, 40)));
  throw new LineError(line, `${problem}. The ${noun}s that this line names are ${shown.join(", ") || "none"}.`);
}
