import type { Name, StatementOf, Syntax } from "../ast.ts";
import { fail, type Span } from "../source.ts";
import type { Token } from "./tokens.ts";

const deepestSyntax = 500;
const closesPattern = [")", "]", "}", ",", ";", ":", "?", "=>", "&&", "||"];
const queryWords = "from let where join on equals into orderby ascending descending select group by".split(" ");

/** The parts of the grammar that the others hold, and that hold the others. */
export interface Grammar {
  expression(cursor: Cursor): Syntax;
  /** An expression whose loosest operator is as tight as `loosest`, or tighter. */
  operation(cursor: Cursor, loosest: string): Syntax;
  block(cursor: Cursor): StatementOf<"block">;
}

/** A position in a list of tokens that ends with an end token. */
export class Cursor {
  position = 0;
  /** Whether the words of query syntax are keywords here. */
  inQuery = false;
  /** Of the innermost function. In an async one, `await` is a keyword. */
  function = { isAsync: false, isIterator: false, repointed: new Set<string>() };
  /** Where each `?` or `case` is that still waits for its `:`. */
  readonly awaitingColon: number[] = [];
  /** For each opening bracket of any kind, where its partner is. */
  readonly #closers = new Map<number, number>();
  /** For each token, where the bracket around it opens. */
  readonly #openers: number[] = [];

  constructor(
    readonly tokens: readonly Token[],
    readonly grammar: Grammar,
    public depth = 0,
  ) {
    const open: number[] = [];
    for (const [index, { kind, text }] of tokens.entries()) {
      this.#openers.push(open.at(-1) ?? -1);
      if (kind === "symbol" && "([{".includes(text)) open.push(index);
      if (kind === "symbol" && ")]}".includes(text)) this.#closers.set(open.pop() ?? -1, index);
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
    const token = this.peek(ahead);
    return token.kind === "word" && token.text === text && !token.isQuoted;
  }

  /** Whether a token is a word that ends an expression or a pattern here, and so is not a name. */
  atConnective(ahead = 0): boolean {
    const { text } = this.peek(ahead);
    const isConnective =
      text === "and" || text === "or"
        ? !closesPattern.includes(this.peek(ahead + 1).text)
        : (text === "when" && !closesPattern.includes(this.peek(ahead + 1).text)) ||
          (text === "with" && this.at("{", ahead + 1)) ||
          (this.inQuery && queryWords.includes(text));
    return isConnective && this.atWord(text, ahead) && (this.inQuery || this.peek(ahead + 1).kind !== "end");
  }

  /** How far ahead the token after the partner of an opening bracket is. */
  pastBrackets(ahead = 0): number {
    return (this.#closers.get(this.position + ahead) ?? this.tokens.length) + 1 - this.position;
  }

  /** How many colons are awaited within the same brackets. */
  get colonsAwaited(): number {
    return this.awaitingColon.filter((each) => this.#openers[each] === this.#openers[this.position]).length;
  }

  /** Reads what stands between the last token taken and its `:`. */
  beforeColon<T>(parse: () => T): T {
    this.awaitingColon.push(this.position - 1);
    const result = parse();
    this.awaitingColon.pop();
    this.expect(":");
    return result;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.position++;
    return token;
  }

  accept(text: string): boolean {
    return this.at(text) && !!this.next();
  }

  acceptWord(text: string): boolean {
    return this.atWord(text) && !!this.next();
  }

  expect(text: string): void {
    if (!this.accept(text)) this.expected(text);
  }

  expectWord(text: string): void {
    if (!this.acceptWord(text)) this.expected(text);
  }

  inParentheses<T>(parse: (cursor: Cursor) => T): T {
    this.expect("(");
    const inside = parse(this);
    this.expect(")");
    return inside;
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
