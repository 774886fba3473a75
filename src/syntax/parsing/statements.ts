import type { Catch, Declarator, Section, Statement, StatementOf, Syntax } from "../ast.ts";
import { fail, unsupported } from "../source.ts";
import type { Cursor } from "./cursor.ts";
import { parseExpression } from "./expressions.ts";
import { parseBraces } from "./primaries.ts";
import { parseType, tryType } from "./types.ts";

const refusedStatements = new Map([
  ["goto", "goto"],
  ["lock", "lock"],
  ["fixed", "pointers"],
  ["unsafe", "unsafe code"],
  ["ref", "ref locals"],
  ["static", "local functions. Write a lambda"],
  ...["class", "struct", "interface", "enum", "delegate", "namespace", "public", "internal"].map(
    (keyword) => [keyword, "declarations of types or namespaces"] as const,
  ),
]);

export function parseBlock(c: Cursor): StatementOf<"block"> {
  const first = c.peek();
  const statements: Statement[] = [];
  for (c.expect("{"); !c.accept("}"); ) statements.push(c.peek().kind === "end" ? c.expected("}") : parseStatement(c));
  return { kind: "block", statements, ...c.from(first) };
}

export function parseStatement(c: Cursor): Statement {
  return c.nested(() => {
    const first = c.peek();
    if (c.at("{")) return parseBlock(c);
    const refused = first.kind === "keyword" && refusedStatements.get(first.text);
    if (refused) unsupported(first, refused);
    if (c.atWord("yield") && c.peek(1).kind === "keyword") unsupported(first, "iterators");
    if (c.atWord("await") && c.peek(1).kind !== "symbol") unsupported(first, "await");
    if (first.kind === "word" && c.at(":", 1)) unsupported(first, "labels");
    if (c.accept(";")) return { kind: "block", statements: [], ...c.from(first) };
    const compound = first.kind === "keyword" ? c.attempt(() => tryCompound(c)) : undefined;
    if (compound) return compound;
    const statement = parseSimple(c);
    c.expect(";");
    return statement;
  });
}

function inParentheses(c: Cursor): Syntax {
  c.expect("(");
  const value = parseExpression(c);
  c.expect(")");
  return value;
}

/** The body of a loop or an if. */
function embedded(c: Cursor): Statement {
  const statement = parseStatement(c);
  return statement.kind === "locals" ? fail(statement, "A declaration here needs braces around it.") : statement;
}

function tryCompound(c: Cursor): Statement | undefined {
  const first = c.next();
  switch (first.text) {
    case "if":
      return {
        kind: "if",
        test: inParentheses(c),
        ifTrue: embedded(c),
        ifFalse: c.accept("else") ? embedded(c) : null,
        ...c.from(first),
      };
    case "while":
      return { kind: "for", initializers: [], test: inParentheses(c), steps: [], body: embedded(c), ...c.from(first) };
    case "do": {
      const body = embedded(c);
      c.expect("while");
      const test = inParentheses(c);
      c.expect(";");
      return { kind: "do", test, body, ...c.from(first) };
    }
    case "for": {
      c.expect("(");
      const initializers = c.list(";", () => tryLocals(c, null) ?? expressionStatement(c));
      const test = c.at(";") ? null : parseExpression(c);
      c.expect(";");
      return {
        kind: "for",
        initializers,
        test,
        steps: c.list(")", () => expressionStatement(c)),
        body: embedded(c),
        ...c.from(first),
      };
    }
    case "foreach": {
      c.expect("(");
      const type = parseType(c);
      if (c.at("(") || c.at("in")) unsupported(type, "deconstruction");
      const name = c.identifier();
      c.expect("in");
      const collection = parseExpression(c);
      c.expect(")");
      return { kind: "foreach", type, name, collection, body: embedded(c), ...c.from(first) };
    }
    case "switch":
      return { kind: "switch", value: inParentheses(c), sections: parseSections(c), ...c.from(first) };
    case "try": {
      const [body, catches] = [parseBlock(c), [] as Catch[]];
      while (c.at("catch")) catches.push(parseCatch(c));
      if (catches.length === 0 && !c.at("finally")) c.expected("catch or finally");
      return { kind: "try", body, catches, finally: c.accept("finally") ? parseBlock(c) : null, ...c.from(first) };
    }
    case "using": {
      if (!c.accept("(")) return undefined;
      const resource = tryLocals(c, "using") ?? parseExpression(c);
      c.expect(")");
      return { kind: "using", resource, body: embedded(c), ...c.from(first) };
    }
    case "checked":
    case "unchecked":
      return c.at("{")
        ? { kind: "checkedBlock", isChecked: first.text === "checked", body: parseBlock(c), ...c.from(first) }
        : undefined;
    default:
      return undefined;
  }
}

/** A statement that a semicolon ends. */
function parseSimple(c: Cursor): Statement {
  const first = c.peek();
  if (c.accept("break") || c.accept("continue")) return { kind: first.text as "break", ...c.from(first) };
  if (c.accept("return") || c.accept("throw")) {
    return {
      kind: first.text === "return" ? "return" : "throwStatement",
      value: c.at(";") ? null : parseExpression(c),
      ...c.from(first),
    };
  }
  const modifier = c.accept("const") ? "const" : c.accept("using") ? "using" : null;
  if (c.atWord("var") && c.at("(", 1)) unsupported(first, "deconstruction");
  return tryLocals(c, modifier) ?? (modifier ? c.expected("a declaration") : expressionStatement(c));
}

function expressionStatement(c: Cursor): Statement {
  const value = parseExpression(c);
  return { kind: "expression", value, ...c.from(value) };
}

function tryLocals(c: Cursor, modifier: "const" | "using" | null): StatementOf<"locals"> | undefined {
  const type = c.attempt(() => {
    const found = tryType(c);
    return (
      c.peek().kind === "word" &&
      ["=", ";", ",", "(", "<"].some((symbol) => c.at(symbol, 1)) &&
      !(found?.kind === "nullable" && !c.at("=", 1) && !c.at(";", 1) && !c.at(",", 1)) &&
      found
    );
  });
  if (!type) return undefined;
  if (c.at("(", 1) || c.at("<", 1)) unsupported(c.peek(), "local functions. Write a lambda");
  const declarators: Declarator[] = [];
  do
    declarators.push({
      name: c.identifier(),
      value: c.accept("=") ? (c.at("{") ? parseBraces(c) : parseExpression(c)) : null,
    });
  while (c.accept(","));
  return { kind: "locals", modifier, type, declarators, ...c.from(type) };
}

function parseSections(c: Cursor): Section[] {
  const sections: Section[] = [];
  const atLabel = () => c.at("case") || (c.at("default") && c.at(":", 1));
  for (c.expect("{"); !c.accept("}"); ) {
    const first = atLabel() ? c.peek() : c.expected("case");
    const labels: (Syntax | null)[] = [];
    while (atLabel()) labels.push(parseLabel(c));
    const span = c.from(first);
    const statements: Statement[] = [];
    while (!atLabel() && !c.at("}")) statements.push(parseStatement(c));
    sections.push({ labels, statements, ...span });
  }
  return sections;
}

function parseLabel(c: Cursor): Syntax | null {
  const isCase = c.next().text === "case";
  const isPattern =
    isCase &&
    (["<", "<=", ">", "{"].some((symbol) => c.at(symbol)) ||
      (c.peek().kind === "keyword" && c.peek(1).kind === "word"));
  const label = isCase && !isPattern ? parseExpression(c) : null;
  if (isPattern || c.peek().kind === "word") unsupported(c.peek(), "patterns or when clauses in a case");
  c.expect(":");
  return label;
}

function parseCatch(c: Cursor): Catch {
  const first = c.next();
  const type = c.accept("(") ? parseType(c) : null;
  const name = type && !c.at(")") ? c.identifier() : null;
  if (type) c.expect(")");
  const span = c.from(first);
  return { type, name, filter: c.atWord("when") && c.next() ? inParentheses(c) : null, body: parseBlock(c), ...span };
}
