import { fail, type Span } from "../source.ts";
import type { Scanner } from "./strings.ts";

const directive = /#[ \t]*(\w*)([^\r\n\u0085\u2028\u2029]*)/y;
const nextDirective = /(?<=^[^\S\r\n]*)#/gm;
const withoutEffect = ["nullable", "pragma", "region", "endregion", "warning", "line"];
const deepestCondition = 100;

/** The preprocessor. No symbol is defined but by the text itself. */
export class Directives {
  readonly #symbols = new Set<string>();
  /** Each `#if` that has not ended. It is done once a branch has been taken, or if none can be. */
  readonly #open: { span: Span; isActive: boolean; isDone: boolean; hasElse: boolean }[] = [];

  constructor(readonly scanner: Pick<Scanner, "text" | "position">) {}

  /** Passes over a directive if one is next, and over the text that it leaves out. */
  skip(): boolean {
    const { scanner } = this;
    if (scanner.text[scanner.position] !== "#") return false;
    for (this.#read(); !this.#isActive; this.#read()) {
      nextDirective.lastIndex = scanner.position;
      scanner.position = nextDirective.exec(scanner.text)?.index ?? scanner.text.length;
      if (scanner.position === scanner.text.length) break;
    }
    return true;
  }

  finish(): void {
    const [unended] = this.#open.splice(0);
    if (unended) fail(unended.span, "This #if has no #endif.");
  }

  get #isActive(): boolean {
    return this.#open.at(-1)?.isActive ?? true;
  }

  #read(): void {
    const { scanner } = this;
    directive.lastIndex = scanner.position;
    const [line = "#", name = "", rest = ""] = directive.exec(scanner.text) ?? [];
    const span = { start: scanner.position, end: scanner.position + line.length };
    const operand = rest.replace(/\/\/.*/, "").trim();
    scanner.position = span.end;
    if (name === "if") this.#open.push({ span, isActive: false, isDone: !this.#isActive, hasElse: false });
    if (["if", "elif", "else", "endif"].includes(name)) this.#branch(name, operand, span);
    else if (!this.#isActive || withoutEffect.includes(name)) return;
    else if (name === "define") this.#symbols.add(operand);
    else if (name === "undef") this.#symbols.delete(operand);
    else fail(span, name === "error" ? `#error: ${rest.trim()}` : `There is no directive #${name}.`);
  }

  #branch(name: string, condition: string, span: Span): void {
    const section = this.#open.at(-1);
    if (!section || (section.hasElse && name !== "endif")) fail(span, `This #${name} belongs to no #if.`);
    section.hasElse = name === "else";
    section.isActive = name !== "endif" && (name === "else" || this.#holds(condition, span)) && !section.isDone;
    section.isDone ||= section.isActive;
    if (name === "endif") this.#open.pop();
  }

  #holds(condition: string, span: Span): boolean {
    const tokens = condition.match(/\w+|&&|\|\||[=!]=|\S/g)?.reverse() ?? [];
    const accept = (text: string) => tokens.at(-1) === text && !!tokens.pop();
    const refuse = () => fail(span, "A condition has symbols, true and false, with !, ==, !=, && and ||.");
    const joined = (operator: string, part: () => boolean) => {
      const parts = [part()];
      while (accept(operator)) parts.push(part());
      return parts;
    };
    const primary = (depth: number): boolean => {
      const token = (depth < deepestCondition && tokens.pop()) || refuse();
      if (token === "!") return !primary(depth + 1);
      if (token !== "(") return /^\w/.test(token) ? token === "true" || this.#symbols.has(token) : refuse();
      const inside = either(depth + 1);
      return accept(")") ? inside : refuse();
    };
    const equality = (depth: number) => {
      let value = primary(depth);
      while (/^[=!]=$/.test(tokens.at(-1) ?? "")) value = (tokens.pop() === "==") === (value === primary(depth));
      return value;
    };
    const either = (depth: number) =>
      joined("||", () => joined("&&", () => equality(depth)).every(Boolean)).some(Boolean);
    const value = either(0);
    return tokens.length === 0 ? value : refuse();
  }
}
