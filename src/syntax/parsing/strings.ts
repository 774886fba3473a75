import { fail, type Span } from "../source.ts";
import type { Hole, Token } from "./tokens.ts";

/** What reading a string needs of the lexer. */
export interface Scanner {
  readonly text: string;
  position: number;
  /** Reads up to the `:` or `}` that ends a hole's value. */
  holeTokens(): Token[];
}

export const stringOpening = /(?<prefix>\$+(?=""")|\$@|@\$|[$@]|)(?<quotes>(?<!@\$?)"{3,}|")|'/y;

const simpleEscapes: Partial<Record<string, string>> = {
  "'": "'",
  '"': '"',
  "\\": "\\",
  0: "\0",
  a: "\x07",
  b: "\b",
  e: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const lineBreak = /\r\n|[\r\n\u0085\u2028\u2029]/;

/** Reads a character or any kind of string. The scanner is just past its opening. */
export function stringToken(
  scanner: Scanner,
  start: number,
  { prefix = "", quotes = "'" }: Partial<Record<string, string>>,
): Token {
  const { text } = scanner;
  const [isRaw, isVerbatim, braces] = [quotes.length >= 3, prefix.includes("@"), prefix.replace("@", "").length];
  const here = (): Span => ({ start, end: scanner.position });
  const parts: (string | Hole)[] = [""];
  const append = (piece: string, length = piece.length) => {
    parts.push(parts.pop() + piece);
    scanner.position += length;
  };

  for (;;) {
    const next = text[scanner.position];
    if (next === undefined || (!isRaw && !isVerbatim && lineBreak.test(next)))
      fail(here(), "This literal has no closing quote.");
    if (isVerbatim && text.startsWith('""', scanner.position)) append('"', 2);
    else if (text.startsWith(quotes, scanner.position)) break;
    else if (next === "\\" && !isRaw && !isVerbatim) append(...escaped(scanner));
    else if (braces > 0 && (next === "{" || next === "}")) {
      let run = 1;
      while (text[scanner.position + run] === next) run++;
      if (isRaw ? run < braces : run >= 2) append(isRaw ? next.repeat(run) : next, isRaw ? run : 2);
      else if (next === "}" || run >= 2 * braces)
        fail(here(), "This string has a brace that is neither doubled nor part of a hole.");
      else {
        append(next.repeat(run - braces), run);
        parts.push(hole(scanner, braces, !isRaw && !isVerbatim), "");
      }
    } else append(next);
  }
  scanner.position += quotes.length;

  const content = isRaw ? withoutMargin(parts, here()) : parts;
  if (braces > 0) return { kind: "interpolated", text: "", parts: content, ...here() };
  const value = String(content[0]);
  if (quotes === "'" && value.length !== 1)
    fail(here(), "A character literal holds one character. A string goes in double quotes.");
  const isUtf8 = quotes !== "'" && /^u8/i.test(text.slice(scanner.position, scanner.position + 2));
  if (isUtf8) scanner.position += 2;
  return { kind: "literal", text: "", value, type: isUtf8 ? "utf8" : quotes === "'" ? "char" : "string", ...here() };
}

function escaped({ text, position }: Scanner): [piece: string, length: number] {
  const simple = simpleEscapes[text.charAt(position + 1)];
  if (simple) return [simple, 2];
  const code = /^\\(?:x([\da-fA-F]{1,4})|u([\da-fA-F]{4})|U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4}))/.exec(
    text.slice(position, position + 10),
  );
  if (!code)
    return fail({ start: position, end: position + 2 }, "This is not an escape sequence. Write a backslash as \\\\.");
  return [String.fromCodePoint(Number.parseInt(code[0].slice(2), 16)), code[0].length];
}

function hole(scanner: Scanner, braces: number, hasEscapes: boolean): Hole {
  const start = scanner.position;
  const tokens = scanner.holeTokens();
  let format: string | null = null;
  if (scanner.text[scanner.position] === ":") {
    format = "";
    for (scanner.position++; /[^{}"]/.test(scanner.text.charAt(scanner.position)); ) {
      const next = scanner.text.charAt(scanner.position);
      const [piece, length] = next === "\\" && hasEscapes ? escaped(scanner) : [next, 1];
      format += piece;
      scanner.position += length;
    }
  }
  if (!scanner.text.startsWith("}".repeat(braces), scanner.position) || format === "" || /\s$/.test(format ?? "")) {
    fail({ start, end: scanner.position }, "A hole is {value,width:format}. A conditional in one needs parentheses.");
  }
  scanner.position += braces;
  return { tokens, format };
}

/** A raw string of several lines loses its first and last, and from each other the indentation of the last. */
function withoutMargin(parts: readonly (string | Hole)[], span: Span): (string | Hole)[] {
  if (!parts.some((part) => typeof part === "string" && lineBreak.test(part))) return [...parts];
  const refuse = () =>
    fail(span, "A raw string's quotes must be on lines of their own, and no line may be indented less than the last.");
  const margin = /[\r\n]([^\S\r\n]*)$/.exec(String(parts.at(-1)))?.[1] ?? refuse();
  if (!/^[^\S\r\n]*[\r\n]/.test(String(parts[0]))) refuse();
  return parts.map((part, index) => {
    if (typeof part !== "string") return part;
    const unindented = part.replace(/(\r\n|[\r\n])([^\r\n]*)/g, (_, ending: string, line: string) =>
      line.startsWith(margin) ? ending + line.slice(margin.length) : margin.startsWith(line) ? ending : refuse(),
    );
    const opened = index === 0 ? unindented.replace(/^[^\S\r\n]*(\r\n|[\r\n])/, "") : unindented;
    return index === parts.length - 1 ? opened.replace(/(\r\n|[\r\n])$/, "") : opened;
  });
}
