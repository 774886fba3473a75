import { FormatError } from "./errors.ts";

/** Reads a text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. Nothing is guessed at. */
export function decodeText(bytes: Uint8Array, fileName: string): string {
  const encoding = encodingOf(bytes);
  if (encoding === "UTF-32") throw new FormatError(`${fileName} is in UTF-32. Save it as UTF-8.`);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const line = new TextDecoder(encoding)
      .decode(bytes)
      .split("\ufffd", 1)
      .join()
      .split(/\r\n?|\n/).length;
    const guess = encoding === "UTF-8" ? "It may be in a legacy code page, such as Windows-1252. " : "";
    throw new FormatError(`${fileName} is not valid ${encoding} at line ${line}. ${guess}Save it as UTF-8.`, { cause });
  }
}

/** Without a mark, the zeros tell: source text and JSON start with an ASCII character. */
function encodingOf([a, b, c, d]: Uint8Array): string {
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return "UTF-32";
  if ((a === 0xfe && b === 0xff) || a === 0) return "UTF-16BE";
  return (a === 0xff && b === 0xfe) || b === 0 ? "UTF-16LE" : "UTF-8";
}
