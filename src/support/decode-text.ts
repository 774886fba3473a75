import { FormatError } from "./errors.ts";

/** Reads a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. Nothing is guessed at. */
export function decodeText(bytes: Uint8Array, fileName: string): string {
  return new TextFileDecoder(fileName).decode(bytes, true);
}

export const lineEnd = /\r\n?|\n/g;

/** As `decodeText`, for a file that comes in parts. */
export class TextFileDecoder {
  #encoding: string | undefined;
  #decoder: InstanceType<typeof TextDecoder> | undefined;
  #line = 1;
  #endsInReturn = false;

  constructor(private readonly fileName: string) {}

  decode(bytes: Uint8Array, isLast: boolean): string {
    this.#encoding ??= encodingOf(bytes);
    if (this.#encoding === "UTF-32") throw new FormatError(`${this.fileName} is in UTF-32. Save it as UTF-8.`);
    this.#decoder ??= new TextDecoder(this.#encoding, { fatal: true });
    try {
      const text = this.#decoder.decode(bytes, { stream: !isLast });
      if (!isLast) this.#countLines(text);
      return text;
    } catch (cause) {
      const text = new TextDecoder(this.#encoding).decode(bytes);
      // A later part can start inside a character.
      const [valid = ""] = (this.#line > 1 ? text.replace(/^\ufffd+/, "") : text).split("\ufffd", 1);
      this.#countLines(valid);
      const guess = this.#encoding === "UTF-8" ? "It may be in a legacy code page, such as Windows-1252. " : "";
      const problem = `${this.fileName} is not valid ${this.#encoding} at line ${this.#line}.`;
      throw new FormatError(`${problem} ${guess}Save it as UTF-8.`, { cause });
    }
  }

  #countLines(text: string): void {
    this.#line += (text.match(lineEnd)?.length ?? 0) - Number(this.#endsInReturn && text.startsWith("\n"));
    this.#endsInReturn = text.endsWith("\r");
  }
}

/** Without a mark, the zeros tell: source text and JSON start with an ASCII character. */
function encodingOf([a, b, c, d]: Uint8Array): string {
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return "UTF-32";
  if ((a === 0xfe && b === 0xff) || a === 0) return "UTF-16BE";
  return (a === 0xff && b === 0xfe) || b === 0 ? "UTF-16LE" : "UTF-8";
}
