import { createReadStream } from "node:fs";
import { fileError } from "../../node/system/files.ts";
import { TextFileDecoder } from "../../support/decode-text.ts";
import { FormatError } from "../../support/errors.ts";
import type { DecimalMark } from "./cells.ts";
import { CsvReader } from "./csv.ts";
import { JsonLinesReader } from "./json-lines.ts";
import type { Input, Row, RowReader } from "./row-source.ts";

const mostMegabytesInRow = 16;

export const nameOfFile = (path: string) => (path === "-" ? "standard input" : path);

/** The rows of a file, or of standard input for `-`, in batches as they arrive. */
export async function* rowsIn(
  path: string,
  inputs: readonly Input[],
  decimal: DecimalMark | undefined,
): AsyncIterable<Iterable<Row>> {
  let reader: RowReader | undefined;
  let pending = "";
  const chosen = () => (isJsonLines(path, pending) ? new JsonLinesReader(inputs) : new CsvReader(inputs, decimal));
  for await (const text of textIn(path)) {
    pending += text;
    if (!reader && pending.trim() === "") continue;
    reader ??= chosen();
    const length = reader.wholeLength(pending);
    yield reader.read(pending.slice(0, length));
    pending = pending.slice(length);
    if (pending.length > mostMegabytesInRow << 20)
      throw new FormatError(`${nameOfFile(path)} has a row of over ${mostMegabytesInRow} MB. Is a quote not closed?`);
  }
  // An empty stream of no known format has no rows.
  if (!reader && path === "-") return;
  reader ??= chosen();
  yield reader.read(pending);
  reader.end?.();
}

function isJsonLines(path: string, start: string): boolean {
  return !/\.[ct]sv$/i.test(path) && (/\.(jsonl|ndjson|json)$/i.test(path) || /^\s*(\[\s*)?\{/.test(start));
}

async function* textIn(path: string): AsyncIterable<string> {
  const decoder = new TextFileDecoder(nameOfFile(path));
  try {
    for await (const bytes of path === "-" ? process.stdin : createReadStream(path)) {
      if (bytes.subarray(0, 4).toString("latin1") === "PK\x03\x04")
        throw new FormatError(`${nameOfFile(path)} is a workbook or an archive. Save the sheet as CSV.`);
      yield decoder.decode(bytes, false);
    }
    yield decoder.decode(new Uint8Array(), true);
  } catch (error) {
    throw error instanceof FormatError ? error : fileError("read", nameOfFile(path), error);
  }
}
