import { present } from "../../support/errors.ts";
import type { Syntax } from "../ast.ts";
import { fail, type Span } from "../source.ts";
import { parseBraces } from "./creation.ts";
import type { Cursor } from "./cursor.ts";
import { tryLambda } from "./functions.ts";
import { parseCase, parsePattern } from "./patterns.ts";
import { parsePostfix } from "./primaries.ts";
import { tryQuery } from "./queries.ts";
import { startsExpression, tryCastType, tryType } from "./types.ts";

/** From the loosest to the tightest. */
const levels = [
  ["??"],
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!="],
  ["<", ">", "<=", ">=", "is", "as"],
  ["<<", ">>", ">>>"],
  ["+", "-"],
  ["*", "/", "%"],
];
const levelOf = new Map(levels.flatMap((operators, level) => operators.map((operator) => [operator, level])));
const assignments = /^(|[-+*/%&|^]|<<|>>>?|\?\?)=$/;

export function parseExpression(c: Cursor): Syntax {
  return c.nested(() => parseConditional(c, true));
}

/** A chain of `?:` is read in a loop, so it can be of any length. In a guard, `x => ...` is no lambda. */
function parseConditional(c: Cursor, mayBeLambda: boolean): Syntax {
  const links: { first: Span; test: Syntax; ifTrue: Syntax }[] = [];
  for (;;) {
    const first = c.peek();
    const whole = (mayBeLambda && tryLambda(c)) || tryQuery(c) || tryReference(c);
    const left = whole ?? parseBinary(c, 0);
    if (whole || !c.accept("?"))
      return links.reduceRight<Syntax>(
        (ifFalse, { first, test, ifTrue }) => ({ kind: "conditional", test, ifTrue, ifFalse, ...c.from(first) }),
        whole ?? continueAssignment(c, left, first),
      );
    links.push({ first, test: left, ifTrue: c.beforeColon(() => parseExpression(c)) });
  }
}

function tryReference(c: Cursor): Syntax | undefined {
  const first = c.peek();
  return c.accept("ref") ? { kind: "ref", operand: parseExpression(c), ...c.from(first) } : undefined;
}

function continueAssignment(c: Cursor, left: Syntax, first: Span): Syntax {
  const { operator, length } = peekOperator(c);
  if (!assignments.test(operator)) return left;
  if (c.at("!", -1)) fail(c.peek(-1), "What is assigned cannot end with !. To compare, write !=.");
  c.position += length;
  const [right, span] = [parseExpression(c), c.from(first)];
  if (left.kind === "name" && right.kind === "ref") c.function.repointed.add(left.name.text);
  // `a?.b = c` assigns only if there is an a, so the assignment is part of the access.
  const assigning = (target: Syntax): Syntax =>
    target.kind === "conditionalAccess"
      ? { ...target, access: assigning(target.access), ...span }
      : { kind: "assignment", operator: operator.slice(0, -1), left: target, right, ...span };
  return assigning(left);
}

export function parseOperation(c: Cursor, loosest: string): Syntax {
  return c.nested(() => (loosest === "?" ? parseConditional(c, false) : parseBinary(c, present(levelOf.get(loosest)))));
}

/** Joins a `>` with the `>` and `=` that touch it. */
function peekOperator(c: Cursor): { operator: string; length: number } {
  let [operator, length] = [c.peek().kind === "word" ? "" : c.peek().text, 1];
  while (
    /^>{1,3}$/.test(operator) &&
    c.peek(length).start === c.peek(length - 1).end &&
    (c.at("=", length) || (c.at(">", length) && length < 3))
  ) {
    operator += c.peek(length++).text;
  }
  return { operator, length };
}

function parseBinary(c: Cursor, lowest: number): Syntax {
  const first = c.peek();
  if (c.accept("throw")) return { kind: "throw", operand: c.nested(() => parseBinary(c, 0)), ...c.from(first) };
  let left = parseSuffixed(c);
  for (;;) {
    const { operator, length } = peekOperator(c);
    const level = levelOf.get(operator) ?? -1;
    if (level < lowest) return left;
    if (operator === "*" && c.at("*", 1)) fail(c.peek(), "C# has no ** operator. Write Math.Pow(x, y).");
    c.position += length;
    if (operator === "is" || operator === "as") c.deepen();
    if (operator === "is") left = { kind: "is", operand: left, pattern: parsePattern(c, "<<"), ...c.from(first) };
    else if (operator === "as")
      left = { kind: "as", operand: left, type: tryType(c, true) ?? c.expected("a type"), ...c.from(first) };
    else
      left = binary(
        operator,
        left,
        c.nested(() => parseBinary(c, operator === "??" ? level : level + 1)),
        c.from(first),
      );
  }
}

function utf8In(syntax: Syntax): string | undefined {
  if (syntax.kind === "parenthesized") return utf8In(syntax.operand);
  return syntax.kind === "literal" && syntax.type === "utf8" ? String(syntax.value) : undefined;
}

/** A sum of UTF-8 literals is one literal. */
function binary(operator: string, left: Syntax, right: Syntax, span: Span): Syntax {
  const [a, b] = [utf8In(left), utf8In(right)];
  return operator === "+" && a !== undefined && b !== undefined
    ? { kind: "literal", type: "utf8", value: a + b, ...span }
    : { kind: "binary", operator, left, right, ...span };
}

/** `switch` and `with` bind tighter than any binary operator but `..`. */
function parseSuffixed(c: Cursor): Syntax {
  const first = c.peek();
  for (let value = parseRange(c); ; c.deepen()) {
    if (c.accept("switch")) {
      c.expect("{");
      const arm = () => {
        const head = parseCase(c);
        c.expect("=>");
        return { ...head, result: parseExpression(c) };
      };
      value = { kind: "switch", value, arms: c.list("}", arm, true), ...c.from(first) };
    } else if (c.at("{", 1) && c.acceptWord("with"))
      value = { kind: "with", operand: value, initializer: parseBraces(c), ...c.from(first) };
    else return value;
  }
}

function parseRange(c: Cursor): Syntax {
  const first = c.peek();
  const from = c.at("..") ? null : parseUnary(c);
  if (!c.accept("..")) return present(from);
  const hasEnd = startsExpression(c, 0) && !c.atConnective() && !c.at("switch");
  return { kind: "range", from, to: hasEnd ? parseUnary(c) : null, ...c.from(first) };
}

function parseUnary(c: Cursor): Syntax {
  const first = c.peek();
  if (first.kind === "symbol" && ["+", "-", "!", "~", "++", "--"].includes(first.text)) {
    c.next();
    return { kind: "unary", operator: first.text, operand: c.nested(() => parseUnary(c)), ...c.from(first) };
  }
  if (c.function.isAsync && c.acceptWord("await"))
    return { kind: "await", operand: c.nested(() => parseUnary(c)), ...c.from(first) };
  if (c.accept("^")) return { kind: "fromEnd", operand: c.nested(() => parseUnary(c)), ...c.from(first) };
  const type = c.at("(") ? c.attempt(() => tryCastType(c)) : undefined;
  return type ? { kind: "cast", type, operand: c.nested(() => parseUnary(c)), ...c.from(first) } : parsePostfix(c);
}
