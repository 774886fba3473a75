import type { Parameter, Pattern, Syntax } from "../ast.ts";
import { fail, unsupported } from "../source.ts";
import type { Cursor } from "./cursor.ts";
import { parseModifier, parsePostfix } from "./primaries.ts";
import { parseType, startsExpression, tryType } from "./types.ts";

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
const shiftLevel = levels.findIndex((operators) => operators.includes("<<"));
const assignments = /^(|[-+*/%&|^]|<<|>>>?|\?\?)=$/;

export function parseExpression(c: Cursor): Syntax {
  return c.nested(() => {
    const first = c.peek();
    const lambda = tryLambda(c);
    if (lambda) return lambda;
    const left = parseBinary(c, 0);
    if (c.accept("?")) {
      const ifTrue = parseExpression(c);
      c.expect(":");
      return { kind: "conditional", test: left, ifTrue, ifFalse: parseExpression(c), ...c.from(first) };
    }
    const { operator, length } = peekOperator(c);
    if (!assignments.test(operator)) return left;
    c.position += length;
    return { kind: "assignment", operator: operator.slice(0, -1), left, right: parseExpression(c), ...c.from(first) };
  });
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
  let left = parseUnary(c);
  for (;;) {
    if (c.at("switch") || c.atWord("with")) unsupported(c.peek(), `${c.peek().text} expressions`);
    if (c.at("..")) unsupported(c.peek(), "ranges");
    const { operator, length } = peekOperator(c);
    const level = levelOf.get(operator) ?? -1;
    if (level < lowest) return left;
    if (operator === "*" && c.at("*", 1)) fail(c.peek(), "C# has no ** operator. Write Math.Pow(x, y).");
    c.position += length;
    if (operator === "is" || operator === "as") c.deepen();
    if (operator === "is") left = { kind: "is", operand: left, pattern: parsePattern(c), ...c.from(first) };
    else if (operator === "as")
      left = { kind: "as", operand: left, type: tryType(c, true) ?? c.expected("a type"), ...c.from(first) };
    else
      left = {
        kind: "binary",
        operator,
        left,
        right: c.nested(() => parseBinary(c, operator === "??" ? level : level + 1)),
        ...c.from(first),
      };
  }
}

function parsePattern(c: Cursor): Pattern {
  const first = c.peek();
  if (c.atWord("not") && startsExpression(c, 1) && c.next())
    return { kind: "not", pattern: c.nested(() => parsePattern(c)), ...c.from(first) };
  if (["{", "[", "(", "<", "<=", ">"].some((symbol) => c.at(symbol)) || c.atWord("var")) {
    unsupported(first, "relational, property, positional, list or var patterns");
  }
  const type = c.attempt(() => {
    const found = tryType(c, true);
    return !c.at(".") && found;
  });
  const isCombined = () => c.atWord("and") || c.atWord("or");
  const pattern: Pattern = type
    ? { kind: "type", type, name: c.peek().kind === "word" && !isCombined() ? c.identifier() : null, ...c.from(first) }
    : { kind: "constant", value: parseBinary(c, shiftLevel), ...c.from(first) };
  if (isCombined() || (type && (c.at("{") || c.at("("))))
    unsupported(c.peek(), "combined, property or positional patterns");
  return pattern;
}

function parseUnary(c: Cursor): Syntax {
  const first = c.peek();
  if (first.kind === "symbol" && ["+", "-", "!", "~", "++", "--"].includes(first.text)) {
    c.next();
    return { kind: "unary", operator: first.text, operand: c.nested(() => parseUnary(c)), ...c.from(first) };
  }
  const type = c.at("(") ? c.attempt(() => tryCastType(c)) : undefined;
  return type ? { kind: "cast", type, operand: c.nested(() => parseUnary(c)), ...c.from(first) } : parsePostfix(c);
}

/** `(a) - b` is a subtraction, but `(int) - b` and `(a) b` are casts. */
function tryCastType(c: Cursor) {
  c.next();
  const type = tryType(c);
  if (!type || !c.accept(")") || !startsExpression(c, 0)) return undefined;
  const couldBeExpression = type.kind === "named" || type.kind === "tuple";
  const continuesExpression =
    ["+", "-", "++", "--", "switch"].some((text) => c.at(text)) || (c.at("!") && !startsExpression(c, 1));
  return couldBeExpression && continuesExpression ? undefined : type;
}

function tryLambda(c: Cursor): Syntax | undefined {
  const first = c.peek();
  if (c.atWord("async") && (c.peek(1).kind === "word" || c.at("(", 1))) unsupported(first, "async lambdas");
  const isStatic = c.accept("static");
  const atParameters = () => c.at("(") && c.at("=>", c.pastParentheses);
  let parameters: Parameter[];
  let returnType = null;
  if (c.peek().kind === "word" && c.at("=>", 1)) parameters = [{ name: c.identifier(), modifier: null, type: null }];
  else {
    if (!atParameters()) {
      // In `a ? (b) => c : d`, what looks like a nullable return type is a test.
      returnType = c.attempt(() => {
        const type = tryType(c);
        return atParameters() && !(type?.kind === "nullable" && type.element.kind === "named") && type;
      });
      if (!returnType) return isStatic ? c.expected("a lambda") : undefined;
    }
    c.expect("(");
    parameters = c.list(")", () => parseParameter(c));
  }
  c.expect("=>");
  // Binding a lambda takes much more stack than any other expression.
  for (let level = 0; level < 5; level++) c.deepen();
  const body = c.at("{") ? c.grammar.block(c) : parseExpression(c);
  return { kind: "lambda", parameters, returnType, isStatic, body, ...c.from(first) };
}

function parseParameter(c: Cursor): Parameter {
  if (c.at("params") || c.at("[") || c.atWord("scoped"))
    unsupported(c.peek(), "params, scoped or attributes on a lambda's parameters");
  const modifier = parseModifier(c);
  const type = c.at(",", 1) || c.at(")", 1) ? null : parseType(c);
  const name = c.identifier();
  if (c.at("=")) unsupported(c.peek(), "default values for a lambda's parameters");
  return { name, modifier, type };
}
