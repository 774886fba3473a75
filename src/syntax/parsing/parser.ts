import { typeKeywords } from "../../types/well-known.ts";
import type { StatementOf, Syntax, Using } from "../ast.ts";
import { Fault, fail } from "../source.ts";
import { Cursor } from "./cursor.ts";
import { parseExpression, parseOperation } from "./expressions.ts";
import { tokenize } from "./lexer.ts";
import { parseBlock, parseStatement } from "./statements.ts";
import { parseType } from "./types.ts";

const grammar = { expression: parseExpression, operation: parseOperation, block: parseBlock };
const cursorOver = (text: string) => new Cursor(tokenize(text), grammar);

/** Reads a text that is one expression. */
export function parseText(text: string): Syntax {
  const c = cursorOver(text);
  const syntax = parseExpression(c);
  c.accept(";");
  return c.peek().kind === "end" ? syntax : c.expected("an operator or the end");
}

export type FileItem = Using | StatementOf<"locals" | "function"> | Fault;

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
        (["var", "Func", "Action"].some((word) => c.atWord(word)) ||
          c.at("const") ||
          c.at("static") ||
          typeKeywords.has(c.peek().text)) &&
        (indentationAt(text, c.peek().start) ?? Infinity) <= indentation;
      [c.depth, c.inQuery, c.awaitingColon.length] = [0, false, 0];
      for (c.position = position + 1; c.peek().kind !== "end" && !startsItem(); ) c.next();
    }
  }
  return items;
}

/** Whether a text is a file of declarations, and not a lone lambda. Undefined if it has no `=>` to tell by. */
export function startsWithDeclaration(text: string): boolean | undefined {
  const c = cursorOver(text);
  // A declaration's `=` or `;` comes before any arrow, and a function has a name after its type.
  for (let ahead = 0; c.peek(ahead).kind !== "end"; ahead = c.at("(", ahead) ? c.pastBrackets(ahead) : ahead + 1) {
    const before = c.peek(Math.max(ahead - 1, 0));
    const followsType =
      ahead > 0 &&
      (before.kind === "word" || typeKeywords.has(before.text) || [")", "]", ">", "?"].includes(before.text));
    const isFunction = followsType && c.peek(ahead).kind === "word" && (c.at("(", ahead + 1) || c.at("<", ahead + 1));
    if (isFunction && before.text !== "async") return true;
    if (c.at("=>", ahead)) return c.tokens.slice(0, ahead).some((_, at) => c.at(";", at));
    if (c.at("=", ahead)) return true;
  }
  return undefined;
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
    return statement.kind === "function" ||
      (statement.kind === "locals" && statement.modifier !== "using" && !statement.refKind)
      ? statement
      : fail(
          statement,
          "A file of lambdas holds only usings, constants, functions, and lambdas such as: var Name = (int x) => x;",
        );
  }
  const isStatic = c.accept("static");
  const alias = c.at("=", 1) ? c.identifier().text : null;
  if (alias) c.next();
  const target = parseType(c);
  c.expect(";");
  return { kind: "using", isStatic, alias, target, ...c.from(first) };
}
