import { lineEnd } from "../../support/decode-text.ts";
import { isPlainObject } from "../../types/values/value.ts";
import { parseExactly } from "../values.ts";
import { columnFor, type Input, LineError, lengthOfWholeLines, type Row, type RowReader } from "./row-source.ts";

/** An object on each line. */
export class JsonLinesReader implements RowReader {
  #line = 0;

  constructor(private readonly inputs: readonly Input[]) {}

  wholeLength = lengthOfWholeLines;

  *read(text: string): Iterable<Row> {
    const lines = text.split(lineEnd);
    if (lines.at(-1) === "") lines.pop();
    for (const json of lines) {
      const line = ++this.#line;
      if (json.trim() === "") continue;
      const members = objectIn(json.trim(), line);
      const memberFor = (input: Input) =>
        Object.hasOwn(members, input.name)
          ? members[input.name]
          : Object.values(members)[columnFor(input, Object.keys(members), line, "member")];
      yield { line, values: this.inputs.map(memberFor) };
    }
  }
}

function objectIn(json: string, line: number): Readonly<Record<string, unknown>> {
  try {
    const value = parseExactly(json);
    if (isPlainObject(value)) return value;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  throw new LineError(
    line,
    "it is not one whole JSON object. JSON Lines has one on each line, and no array around them.",
  );
}
