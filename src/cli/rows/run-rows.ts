import { once } from "node:events";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { DotnetException } from "../../node/errors.ts";
import { calleeOf } from "../../node/host/compiled-methods.ts";
import { callOnRows } from "../../node/host/host-rows.ts";
import { IlexError } from "../../support/errors.ts";
import { inputsOf, prepare, type RunOptions, withHost } from "../calling.ts";
import { clearProgress, harmless, showProgress, UsageError } from "../terminal.ts";
import { bareText, jsonText } from "../values.ts";
import type { DecimalMark } from "./cells.ts";
import { nameOfFile, rowsIn } from "./row-file.ts";
import { LineError, type Row } from "./row-source.ts";

interface RowOptions extends RunOptions {
  readonly rows: string;
  readonly decimal?: DecimalMark;
}

/** `ilex run --rows`. Returns the exit code. The results before a failing row are printed. */
export async function runRows(input: string, words: readonly string[], options: RowOptions): Promise<number> {
  const { rows: path, decimal, json = false } = options;
  if (words.length > 0) throw new UsageError("With --rows the arguments come from the file, so give no others.");
  if (path === "-" && input === "-") throw new UsageError("The lambda and the rows cannot both be standard input.");
  const { method, slots } = await prepare(input, options);
  const { lambda } = method;
  const parameters = inputsOf(lambda);
  const inputs = parameters.map(({ name, type }) => {
    if (!name) throw new UsageError("Columns go to parameters by name, and this lambda has one without a name.");
    return { name, type };
  });
  const positions = lambda.parameters.map((each) => parameters.indexOf(each));
  const nameOfLine = (line: number | undefined) => `${nameOfFile(path)}, line ${line}`;

  await withHost({ ...options, isOutputData: true, sharesInput: path !== "-" }, async (host) => {
    const { delegate } = await host.createDelegate(method, { slots });
    let count = 0;
    try {
      for await (const batch of rowsIn(path, inputs, decimal)) {
        const { rows, fault } = drawn(batch);
        const args = rows.map(({ values }) => positions.map((position) => values[position]));
        const mode = { nameOf: (index: number) => nameOfLine(rows[index]?.line) };
        for await (const outcomes of callOnRows(delegate, calleeOf(method), args, mode))
          await write(outcomes.map(({ value }) => `${lineOf(value, lambda, json)}\n`).join(""));
        if (fault) throw fault;
        count += rows.length;
        if (process.stderr.isTTY && !process.stdout.isTTY) showProgress(`Ran ${count} rows`);
      }
    } catch (error) {
      if (error instanceof LineError) throw new IlexError(`${nameOfLine(error.line)}: ${error.message}`);
      if (error instanceof DotnetException) throw new IlexError(`${error.message} (${error.type})`);
      throw error;
    }
  });
  clearProgress();
  return 0;
}

/** The rows before any fault, too. */
function drawn(batch: Iterable<Row>): { rows: Row[]; fault?: unknown } {
  const rows: Row[] = [];
  try {
    for (const row of batch) rows.push(row);
    return { rows };
  } catch (fault) {
    return { rows, fault };
  }
}

function lineOf(value: unknown, { returnType }: LambdaExpression, json: boolean): string {
  if (json) return jsonText({ value });
  const text = value === undefined ? "" : bareText(value, returnType);
  return /[\r\n]/.test(text) ? jsonText(text) : text;
}

/** Waits for a slow reader, so that results do not pile up. */
async function write(text: string): Promise<void> {
  if (!process.stdout.write(process.stdout.isTTY ? harmless(text) : text)) await once(process.stdout, "drain");
}
