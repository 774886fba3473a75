import { hex } from "../../support/byte-reader.ts";
import { Fault, fail, type Span } from "../source.ts";
import { Directives } from "./directives.ts";
import { numberPattern, numberToken } from "./numbers.ts";
import { type Scanner, stringOpening, stringToken } from "./strings.ts";
import { keywords, type Token } from "./tokens.ts";

const trivia = /[\s\u0085]+|\/\/[^\r\n\u0085\u2028\u2029]*/y;
const asciiWord = /@?[A-Za-z_]\w*/y;
/** It takes milliseconds to compile, so only text that needs it uses it. */
const unicodeWord =
  /@?(?:[\p{L}\p{Nl}_]|\\u[\dA-Fa-f]{4})(?:[\p{L}\p{Nl}\p{Nd}\p{Pc}\p{Mn}\p{Mc}\p{Cf}]|\\u[\dA-Fa-f]{4})*/uy;
/** Ilex's one addition to C#: any name, between backticks. A backtick in it is doubled. */
const quotedWord = /`((?:[^`\r\n]|``)+)`/y;
/** A `>` stands alone, since it may close type arguments. The parser joins it to what follows. */
const symbol = /\?\?=?|<<=?|\+\+|--|&&|\|\||=>|->|::|\.\.|[-+*/%&|^!=<]=?|[~?:;,.(){}[\]>]/y;
const deepestString = 50;

/** What word processors put in place of C#'s characters. */
const lookalikes: readonly (readonly [RegExp, string])[] = [
  [/[“”„]/, 'a curly quote. Use the straight one, "'],
  [/[‘’]/, "a curly quote. Use the straight one, '"],
  [/[–—−]/, "a dash. Use the minus sign, -"],
  [/×/, "not an operator. Use *"],
  [/÷/, "not an operator. Use /"],
  [/[≤≥≠]/, "not an operator. Use <=, >= or !="],
  [/[\u200b-\u200f\u2060]/, "an invisible character. Delete it"],
];

export function tokenize(text: string): Token[] {
  const lexer = new Lexer(text);
  const tokens: Token[] = [];
  while (tokens.at(-1)?.kind !== "end") {
    try {
      tokens.push(lexer.next());
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      tokens.push({ kind: "error", text: "", message: error.message, ...error.span });
      lexer.skipLine();
    }
  }
  return tokens;
}

function wordToken(written: string, span: Span): Token {
  const text = written
    .replace(/\\u(.{4})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/^@|\p{Cf}/gu, "");
  if (written.includes("\\")) {
    unicodeWord.lastIndex = 0;
    if (unicodeWord.exec(text)?.[0] !== text) fail(span, "A name cannot hold that character.");
  }
  return { kind: "word", text, isQuoted: text !== written, ...span };
}

class Lexer implements Scanner {
  position = 0;
  #depth = 0;
  readonly #word: RegExp;
  readonly #directives = new Directives(this);

  constructor(readonly text: string) {
    this.#word = /[\u0080-\uffff]|\\u/.test(text) ? unicodeWord : asciiWord;
  }

  next(): Token {
    this.#skipTrivia();
    const start = this.position;
    const span = () => ({ start, end: this.position });
    if (start >= this.text.length) {
      this.#directives.finish();
      return { kind: "end", text: "", start, end: start };
    }
    const opening = this.#match(stringOpening);
    if (opening) return stringToken(this, start, opening.groups ?? {});
    const name = this.#match(this.#word)?.[0];
    if (name) return keywords.has(name) ? { kind: "keyword", text: name, ...span() } : wordToken(name, span());
    const quoted = this.#match(quotedWord)?.[1];
    if (quoted) return { kind: "word", text: quoted.replaceAll("``", "`"), isQuoted: true, ...span() };
    const number = this.#match(numberPattern);
    if (number) return numberToken(number.groups ?? {}, span());
    const punctuation = this.#match(symbol)?.[0];
    if (punctuation) return { kind: "symbol", text: punctuation, ...span() };

    const character = String.fromCodePoint(this.text.codePointAt(start) ?? 0);
    this.position += character.length;
    if (character === "`") fail(span(), "A quoted name stands between two backticks, as in `Unit Price`.");
    const meaning = lookalikes.find(([pattern]) => pattern.test(character))?.[1] ?? "not part of C#";
    return fail(
      span(),
      `The character ${character} (U+${hex(character.codePointAt(0) ?? 0, 4).toUpperCase()}) is ${meaning}.`,
    );
  }

  holeTokens(): Token[] {
    const tokens: Token[] = [];
    if (++this.#depth > deepestString)
      fail({ start: this.position, end: this.position }, `Strings can nest only ${deepestString} deep.`);
    for (let open = 0; ; ) {
      const token = this.next();
      const text = token.kind === "symbol" ? token.text : "";
      if (token.kind === "end" || (open === 0 && (text === ":" || text === "}"))) {
        this.position = token.start;
        this.#depth--;
        return [...tokens, { kind: "end", text: "", start: token.start, end: token.start }];
      }
      open += Number(/^[({[]$/.test(text)) - Number(/^[)}\]]$/.test(text));
      tokens.push(token);
    }
  }

  skipLine(): void {
    this.#depth = 0;
    this.#match(/[^\r\n]*/y);
  }

  #skipTrivia(): void {
    for (;;) {
      if (this.#match(trivia) || this.#directives.skip()) continue;
      if (!this.text.startsWith("/*", this.position)) return;
      const [start, end] = [this.position, this.text.indexOf("*/", this.position + 2)];
      this.position = end < 0 ? this.text.length : end + 2;
      if (end < 0) fail({ start, end: start + 2 }, "This comment has no end.");
    }
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text);
    if (found) this.position = pattern.lastIndex;
    return found;
  }
}
