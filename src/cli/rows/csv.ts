import { CsvError, type Options, parse } from "csv-parse/sync";
import { lineEnd } from "../../support/decode-text.ts";
import { ValueError } from "../../support/errors.ts";
import { plural } from "../../support/text.ts";
import { cellReaderOf, type DecimalMark } from "./cells.ts";
import {
  columnFor,
  columnsFor,
  type Input,
  LineError,
  lengthOfWholeLines,
  type Row,
  type RowReader,
} from "./row-source.ts";

const delimiters = [",", ";", "\t", "|"];
const common: Options = { record_delimiter: ["\r\n", "\n", "\r"], relax_column_count: true };
const isBlank = (cell: string) => cell.trim() === "";

interface Header {
  /** Without the empty ones at the end. */
  readonly width: number;
  readonly columns: readonly { readonly input: Input; readonly index: number; read(cell: string): unknown }[];
}

/** CSV as spreadsheets save it. The first row that is not empty names the columns. */
export class CsvReader implements RowReader {
  #line = 1;
  #dialect: Options | undefined;
  #header: Header | undefined;

  constructor(
    private readonly inputs: readonly Input[],
    private readonly decimal: DecimalMark | undefined,
  ) {}

  /** The library's own streams hold a row back until the next one comes. A line end is in a cell after an odd quote. */
  wholeLength(text: string): number {
    const stretches = text.split('"');
    for (let [index, end] = [stretches.length - 1, text.length]; index >= 0; index--) {
      const start = end - (stretches[index]?.length ?? 0);
      const length = index % 2 === 0 ? lengthOfWholeLines(text.slice(start, end + 1)) : 0;
      if (length > 0) return start + length;
      end = start - 1;
    }
    return 0;
  }

  *read(whole: string): Iterable<Row> {
    const text = this.#dialect ? whole : this.#afterPreamble(whole);
    const { records, fault } = recordsIn(text, { ...this.#dialect });
    for (const cells of records) {
      const line = this.#line;
      this.#line += cells.reduce((lines, cell) => lines + (cell.match(lineEnd)?.length ?? 0), 1);
      if (cells.every(isBlank)) continue;
      if (this.#header) yield { line, values: valuesOf(cells, this.#header, line) };
      else this.#header = this.#headerOf(cells, line);
    }
    if (fault) throw new LineError(this.#line, adviceOn(fault));
  }

  end(): void {
    if (!this.#header) throw new LineError(1, "the file is empty. Its first line must name the columns.");
  }

  /** Skips empty rows and Excel's `sep=;`, and learns the dialect from what follows. */
  #afterPreamble(whole: string): string {
    const [preamble = "", stated] = /^(?:"?sep=(.)"?(?:\r\n?|\n))?(?:[ \t,;|]*(?:\r\n?|\n))*/i.exec(whole) ?? [];
    const text = whole.slice(preamble.length);
    this.#line += preamble.match(lineEnd)?.length ?? 0;
    if (text || stated) this.#dialect = dialectOf(text, stated ? [stated] : delimiters, this.inputs);
    return text;
  }

  #headerOf(names: readonly string[], line: number): Header {
    if (this.inputs.length > 1 && this.inputs.every((input) => columnsFor(input, names).length === 0)) {
      const wanted = this.inputs.map(({ name }) => name).join(", ");
      throw new LineError(line, `it must name the columns, but has none of ${wanted}. Remove any title above them.`);
    }
    const style = { decimal: this.decimal, suggestsComma: this.#dialect?.delimiter === ";" };
    const columns = this.inputs.map((input) => ({
      input,
      index: columnFor(input, names, line, "column"),
      read: cellReaderOf(input.type, style),
    }));
    return { width: names.findLastIndex((name) => !isBlank(name)) + 1, columns };
  }
}

/** The delimiter is the one under which the header names the most inputs, or else the most columns. */
function dialectOf(text: string, candidates: readonly string[], inputs: readonly Input[]): Options {
  const trials = candidates.map((delimiter) => {
    const [names = []] = recordsIn(text, { delimiter, trim: true, to: 1 }).records;
    const found = inputs.filter((input) => columnsFor(input, names).length > 0).length;
    return { delimiter, found, width: names.length };
  });
  const { delimiter = "," } = trials.sort((a, b) => b.found - a.found || b.width - a.width)[0] ?? {};
  // Spaces belong to a cell, unless the header shows that they were typed for looks.
  const [header = ""] = text.split(lineEnd, 1);
  return { delimiter, trim: header.includes(`${delimiter} `) || header.includes(` ${delimiter}`) };
}

/** Those before any fault, too. */
function recordsIn(text: string, options: Options): { records: string[][]; fault?: CsvError } {
  const records: string[][] = [];
  try {
    parse(text, { ...common, ...options, on_record: (record) => void records.push(record) });
    return { records };
  } catch (fault) {
    if (!(fault instanceof CsvError)) throw fault;
    return { records, fault };
  }
}

function adviceOn({ code }: CsvError): string {
  return code === "CSV_QUOTE_NOT_CLOSED"
    ? "a quote is never closed."
    : "a quote is out of place. A cell that has one must be in quotes itself, with its own quotes doubled.";
}

function valuesOf(cells: readonly string[], { width, columns }: Header, line: number): unknown[] {
  if (cells.length < width || !cells.slice(width).every(isBlank)) {
    const advice = cells.length > width ? " A cell that holds the delimiter must be in quotes." : "";
    throw new LineError(line, `it has ${plural(cells.length, "cell")}, but the header has ${width}.${advice}`);
  }
  return columns.map(({ input, index, read }) => {
    try {
      return read(cells[index] ?? "");
    } catch (error) {
      throw error instanceof ValueError ? new LineError(line, `column ${input.name}: ${error.message}.`) : error;
    }
  });
}
