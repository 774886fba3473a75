import { IlexError } from "../support/errors.ts";
import { printable } from "../support/text.ts";

/** A stretch of the text, by offsets. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** One mistake in C# text. Lines and columns count from 1. */
export interface Diagnostic {
  /** The `fileName` of the options, or `<text>`. */
  readonly fileName: string;
  /** Where the mistake starts, counting from 1. */
  readonly line: number;
  /** In UTF-16 code units, counting from 1. */
  readonly column: number;
  /** What is wrong, without the position or the quoted line. */
  readonly message: string;
}

/** C# text has mistakes, or uses what Ilex's subset lacks. The message shows each under its line. */
export class SourceError extends IlexError {
  override name = "SourceError";

  /** @internal */
  constructor(
    message: string,
    /** Each mistake with its position, for an editor to mark. */
    readonly diagnostics: readonly Diagnostic[],
  ) {
    super(message);
  }
}

/** A mistake on its way out. It is not an Error, because overload resolution makes and drops many. */
export class Fault {
  constructor(
    readonly span: Span,
    readonly message: string,
    /** Whether trying another overload could not help. */
    readonly isFinal = false,
  ) {}
}

export function fail(span: Span, message: string): never {
  throw new Fault(span, message);
}

/** For what C# might accept. It could then choose the very overload that was being tried, so no other is. */
export function unsupported(span: Span, feature: string): never {
  throw new Fault(span, `Ilex's subset of C# does not have ${feature}.`, true);
}

const shownAround = 60;

export class Source {
  readonly #lineStarts = [0];

  constructor(
    readonly text: string,
    readonly fileName: string,
  ) {
    for (const { index, 0: ending } of text.matchAll(/\r\n|[\r\n\u0085\u2028\u2029]/g))
      this.#lineStarts.push(index + ending.length);
  }

  slice({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  position(offset: number): { line: number; column: number } {
    let [low, high] = [0, this.#lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if ((this.#lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return { line: low + 1, column: offset - (this.#lineStarts[low] ?? 0) + 1 };
  }

  errorOf(faults: readonly Fault[]): SourceError {
    const diagnostics = faults.map(({ span, message }) => ({
      fileName: this.fileName,
      ...this.position(span.start),
      message,
    }));
    return new SourceError(faults.map((fault) => this.#report(fault)).join("\n\n"), diagnostics);
  }

  #report({ span, message }: Fault): string {
    const { line, column } = this.position(span.start);
    const shown = (text: string) => printable(text.replaceAll("\t", " "));
    const before = shown(this.text.slice(span.start - Math.min(column - 1, shownAround), span.start));
    const rest = this.text.slice(span.start, span.start + 2 * shownAround).replace(/[\r\n\u0085\u2028\u2029].*/s, "");
    const width = Math.max(1, [...shown(rest.slice(0, span.end - span.start))].length);
    const heading = `${this.fileName}:${line}:${column}: ${message}`.split("\n").map(printable).join("\n");
    return `${heading}\n  ${before}${shown(rest)}\n  ${" ".repeat([...before].length)}^${"~".repeat(width - 1)}`;
  }
}
