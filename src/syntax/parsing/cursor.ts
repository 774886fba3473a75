import type { Name, StatementOf, Syntax } from "../ast.ts";
import { fail, type Span } from "../source.ts";
import type { Token } from "./tokens.ts";

const deepestSyntax = 500;

/** The two halves of the grammar, which hold each other. */
export interface Grammar {
  expression(cursor: Cursor): Syntax;
  block(cursor: Cursor): StatementOf<"block">;
}

/** A position in a list of tokens that ends with an end token. */
export class Cursor {
  position = 0;
  /** For each opening parenthesis, where its partner is. */
  readonly #closers = new Map<number, number>();

  constructor(
    readonly tokens: readonly Token[],
    readonly grammar: Grammar,
    public depth = 0,
  ) {
    const open: number[] = [];
    for (const [index, { kind, text }] of tokens.entries()) {
      if (kind === "symbol" && text === "(") open.push(index);
      if (kind === "symbol" && text === ")") this.#closers.set(open.pop() ?? -1, index);
    }
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)] as Token;
  }

  /** Whether a token is this keyword or symbol. An identifier never is, even as `@if`. */
  at(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== "word";
  }

  atWord(text: string, ahead = 0): boolean {
    return this.peek(ahead).kind === "word" && this.peek(ahead).text === text;
  }

  /** How far ahead the token after the parenthesis that closes this one is. */
  get pastParentheses(): number {
    return (this.#closers.get(this.position) ?? this.tokens.length) + 1 - this.position;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.position++;
    return token;
  }

  accept(text: string): boolean {
    return this.at(text) && !!this.next();
  }

  expect(text: string): void {
    if (!this.accept(text)) this.expected(text);
  }

  expected(wanted: string): never {
    const token = this.peek();
    const found = token.kind === "end" ? "the end" : token.text || "a literal";
    return fail(token, token.kind === "error" ? token.message : `Expected ${wanted} here, but found ${found}`);
  }

  identifier(): Name {
    const { start, end, text } = this.peek().kind === "word" ? this.next() : this.expected("a name");
    return { start, end, text, typeArguments: [] };
  }

  /** From the start of `first` to the end of the last token taken. */
  from({ start }: Span): Span {
    return { start, end: this.tokens[this.position - 1]?.end ?? start };
  }

  /** Items between commas, up to and with `close`. */
  list<T>(close: string, item: () => T, allowsTrailingComma = false): T[] {
    const items: T[] = [];
    if (!this.at(close)) {
      do items.push(item());
      while (this.accept(",") && !(allowsTrailingComma && this.at(close)));
    }
    this.expect(close);
    return items;
  }

  /** Counts a level of nesting, which later stages will recurse through, until `nested` ends. */
  deepen(): void {
    if (++this.depth > deepestSyntax)
      fail(this.peek(), `This is nested over ${deepestSyntax} levels deep. Split it up with variables.`);
  }

  nested<T>(parse: () => T): T {
    const { depth } = this;
    this.deepen();
    const result = parse();
    this.depth = depth;
    return result;
  }

  /** Goes back to where it was if `parse` finds nothing. */
  attempt<T>(parse: () => T | undefined | false): T | undefined {
    const { position } = this;
    const result = parse();
    if (!result) this.position = position;
    return result || undefined;
  }
}
