import { present } from "../../support/errors.ts";
import type { Case, Catch, Declarator, Section, Statement, StatementOf, Syntax } from "../ast.ts";
import { fail, type Span, unsupported } from "../source.ts";
import { parseBraces } from "./creation.ts";
import type { Cursor } from "./cursor.ts";
import { parseExpression } from "./expressions.ts";
import { acceptScoped, parseRefKind, tryLocalFunction } from "./functions.ts";
import { parseCase } from "./patterns.ts";
import { parsePostfix, tryDeclaration } from "./primaries.ts";
import { parseType, tryType } from "./types.ts";

const refusedStatements = new Map([
  ["fixed", "pointers"],
  ["unsafe", "unsafe code"],
]);

export function parseBlock(c: Cursor): StatementOf<"block"> {
  const first = c.peek();
  const statements: Statement[] = [];
  for (c.expect("{"); !c.accept("}"); )
    statements.push(...(c.peek().kind === "end" ? c.expected("}") : parseLabelled(c)));
  return { kind: "block", statements, ...c.from(first) };
}

/** A statement, after its labels. */
function parseLabelled(c: Cursor): Statement[] {
  const labels: Statement[] = [];
  for (; c.peek().kind === "word" && c.at(":", 1); c.next()) {
    const name = c.identifier();
    labels.push({ kind: "label", name, ...c.from(name) });
  }
  return [...labels, parseStatement(c)];
}

export function parseStatement(c: Cursor): Statement {
  return c.nested(() => {
    const first = c.peek();
    if (c.at("{")) return parseBlock(c);
    const refused = first.kind === "keyword" && refusedStatements.get(first.text);
    if (refused) unsupported(first, refused);
    if (c.atWord("yield") && (c.at("return", 1) || c.at("break", 1))) return parseYield(c);
    if (c.atWord("await") && (c.at("foreach", 1) || c.at("using", 1))) {
      c.next();
      return { ...(parseStatement(c) as StatementOf<"foreach" | "using" | "locals">), isAsync: true, ...c.from(first) };
    }
    if (["class", "struct", "interface", "enum", "namespace", "public", "internal"].some((each) => c.at(each)))
      fail(first, "Types and namespaces cannot be declared here. Put them in an assembly, and refer to that.");
    if (c.accept(";")) return { kind: "block", statements: [], ...c.from(first) };
    const compound = first.kind === "keyword" ? c.attempt(() => tryCompound(c)) : undefined;
    const whole = compound ?? (atAwait(c) ? undefined : tryLocalFunction(c));
    if (whole) return whole;
    const statement = parseSimple(c);
    c.expect(";");
    return statement;
  });
}

const atAwait = (c: Cursor) => c.function.isAsync && c.atWord("await");

function parseYield(c: Cursor): Statement {
  const first = c.next();
  const value = c.next().text === "return" ? parseExpression(c) : null;
  c.expect(";");
  c.function.isIterator = true;
  return { kind: "yield", value, ...c.from(first) };
}

const inParentheses = (c: Cursor) => c.inParentheses(parseExpression);

/** The body of a loop or an if. */
function embedded(c: Cursor): Statement {
  const statement = parseStatement(c);
  const declares = statement.kind === "locals" || statement.kind === "function";
  return declares ? fail(statement, "A declaration here needs braces around it.") : statement;
}

/** A chain of `else if` is read in a loop, so it can be of any length. */
function parseIf(c: Cursor, start: Span): Statement {
  const links: { first: Span; test: Syntax; ifTrue: Statement }[] = [];
  let first: Span | undefined = start;
  while (first) {
    links.push({ first, test: inParentheses(c), ifTrue: embedded(c) });
    first = c.at("if", 1) && c.accept("else") ? c.next() : undefined;
  }
  return present(
    links.reduceRight<Statement | null>(
      (ifFalse, { first, test, ifTrue }) => ({ kind: "if", test, ifTrue, ifFalse, ...c.from(first) }),
      c.accept("else") ? embedded(c) : null,
    ),
  );
}

function tryCompound(c: Cursor): Statement | undefined {
  const first = c.next();
  switch (first.text) {
    case "if":
      return parseIf(c, first);
    case "lock":
      return { kind: "lock", value: inParentheses(c), body: embedded(c), ...c.from(first) };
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
      acceptScoped(c);
      const refKind = parseRefKind(c);
      const variable = tryDeclaration(c, ["in"]) ?? parsePostfix(c);
      if (variable.kind !== "declaration" && variable.kind !== "tuple")
        fail(variable, "A foreach declares its variable, as in foreach (var x in items).");
      c.expect("in");
      const collection = parseExpression(c);
      c.expect(")");
      return { kind: "foreach", refKind, variable, collection, body: embedded(c), ...c.from(first) };
    }
    case "switch":
      return {
        kind: "switchStatement",
        value: c.at("(") ? withoutParentheses(parsePostfix(c)) : c.expected("("),
        sections: parseSections(c),
        ...c.from(first),
      };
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
  if (c.accept("goto")) {
    if (c.peek().kind === "word") return { kind: "goto", name: c.identifier(), ...c.from(first) };
    if (!c.at("case") && !c.at("default")) c.expected("a label");
    return { kind: "gotoCase", value: c.next().text === "case" ? parseExpression(c) : null, ...c.from(first) };
  }
  if (c.accept("return") || c.accept("throw")) {
    return {
      kind: first.text === "return" ? "return" : "throwStatement",
      value: c.at(";") ? null : parseExpression(c),
      ...c.from(first),
    };
  }
  const modifier = c.accept("const") ? "const" : c.accept("using") ? "using" : null;
  return tryLocals(c, modifier) ?? (modifier ? c.expected("a declaration") : expressionStatement(c));
}

function expressionStatement(c: Cursor): Statement {
  const value = parseExpression(c);
  return { kind: "expression", value, ...c.from(value) };
}

function tryLocals(c: Cursor, modifier: "const" | "using" | null): StatementOf<"locals"> | undefined {
  const first = c.peek();
  if (c.atWord("await") && (atAwait(c) || c.at(";", 2))) return undefined;
  const head = c.attempt(() => {
    const [isScoped, refKind, type] = [acceptScoped(c), parseRefKind(c), tryType(c)];
    const declares = c.peek().kind === "word" && ["=", ";", ","].some((symbol) => c.at(symbol, 1));
    return type && declares && { isScoped, refKind, type };
  });
  if (!head) return undefined;
  const declarators: Declarator[] = [];
  do
    declarators.push({
      name: c.identifier(),
      value: c.accept("=") ? (c.at("{") ? parseBraces(c) : parseExpression(c)) : null,
    });
  while (c.accept(","));
  return { kind: "locals", modifier, ...head, declarators, ...c.from(first) };
}

function parseSections(c: Cursor): Section[] {
  const sections: Section[] = [];
  const atLabel = () => c.at("case") || (c.at("default") && c.at(":", 1));
  for (c.expect("{"); !c.accept("}"); ) {
    const first = atLabel() ? c.peek() : c.expected("case");
    const labels: (Case | null)[] = [];
    while (atLabel()) labels.push(parseLabel(c));
    const span = c.from(first);
    const statements: Statement[] = [];
    while (!atLabel() && !c.at("}")) statements.push(...parseLabelled(c));
    sections.push({ labels, statements, ...span });
  }
  return sections;
}

function parseLabel(c: Cursor): Case | null {
  const isCase = c.next().text === "case";
  return c.beforeColon(() => (isCase ? parseCase(c) : null));
}

/** The parentheses of a switch may also be those of a tuple. */
const withoutParentheses = (value: Syntax) =>
  value.kind === "parenthesized"
    ? value.operand
    : value.kind === "tuple"
      ? value
      : fail(value, "Expected { after the parentheses.");

function parseCatch(c: Cursor): Catch {
  const first = c.next();
  const type = c.accept("(") ? parseType(c) : null;
  const name = type && !c.at(")") ? c.identifier() : null;
  if (type) c.expect(")");
  const span = c.from(first);
  return { type, name, filter: c.atWord("when") && c.next() ? inParentheses(c) : null, body: parseBlock(c), ...span };
}
