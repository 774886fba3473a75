import type { StatementOf, Syntax, Using } from "../ast.ts";
import { Fault, fail } from "../source.ts";
import { Cursor } from "./cursor.ts";
import { parseExpression } from "./expressions.ts";
import { tokenize } from "./lexer.ts";
import { parseBlock, parseStatement } from "./statements.ts";
import { parseType } from "./types.ts";

const cursorOver = (text: string) => new Cursor(tokenize(text), { expression: parseExpression, block: parseBlock });

/** Reads a text that is one expression. */
export function parseText(text: string): Syntax {
  const c = cursorOver(text);
  const syntax = parseExpression(c);
  c.accept(";");
  return c.peek().kind === "end" ? syntax : c.expected("an operator or the end");
}

export type FileItem = Using | StatementOf<"locals"> | Fault;

/** Reads a file of usings and declarations. After a mistake, it starts again at the next line that begins like one. */
export function parseFile(text: string): FileItem[] {
  const c = cursorOver(text);
  const items: FileItem[] = [];
  while (c.peek().kind !== "end") {
    const { position } = c;
    const indentation = indentationAt(text, c.peek().start) ?? 0;
    try {
      items.push(parseItem(c));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      items.push(error);
      const startsItem = () =>
        (c.atWord("var") || c.atWord("Func") || c.atWord("Action")) &&
        (indentationAt(text, c.peek().start) ?? Infinity) <= indentation;
      c.depth = 0;
      for (c.position = position + 1; c.peek().kind !== "end" && !startsItem(); ) c.next();
    }
  }
  return items;
}

/** Undefined unless only spaces come before the offset on its line. */
function indentationAt(text: string, offset: number): number | undefined {
  let start = offset;
  while (text[start - 1] === " " || text[start - 1] === "\t") start--;
  return start === 0 || /[\r\n]/.test(text.charAt(start - 1)) ? offset - start : undefined;
}

function parseItem(c: Cursor): FileItem {
  const first = c.peek();
  if (c.atWord("global") && c.at("using", 1)) c.next();
  if (!c.accept("using")) {
    const statement = parseStatement(c);
    return statement.kind === "locals" && !statement.modifier
      ? statement
      : fail(statement, "A file of lambdas holds only usings, and declarations such as: var Name = (int x) => x;");
  }
  const isStatic = c.accept("static");
  const alias = c.at("=", 1) ? c.identifier().text : null;
  if (alias) c.next();
  const target = parseType(c);
  c.expect(";");
  return { kind: "using", isStatic, alias, target, ...c.from(first) };
}
