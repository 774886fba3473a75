import { typeKeywords } from "../../types/well-known.ts";
import type { Argument, Initializer, Modifier, Name, Syntax, SyntaxOf, TypeSyntax } from "../ast.ts";
import { type Span, unsupported } from "../source.ts";
import { Cursor } from "./cursor.ts";
import type { Hole } from "./tokens.ts";
import { atRank, parseRank, parseType, startsExpression, tryType, tryTypeArguments, withRanks } from "./types.ts";

const refusedOpenings = new Map([
  ["[", "collection expressions. Write new[] { ... }"],
  ["^", "indexes from the end"],
  ["..", "ranges"],
  ["&", "pointers"],
  ["*", "pointers"],
  ["ref", "ref expressions"],
  ["stackalloc", "stackalloc"],
  ["delegate", "anonymous methods. Write a lambda"],
  ["this", "this"],
  ["base", "base"],
]);

/** After `a<b>`, one of these shows that those were type arguments. */
const afterTypeArguments = new Set([
  "(",
  ")",
  "]",
  "}",
  ":",
  ";",
  ",",
  ".",
  "?",
  "==",
  "!=",
  "|",
  "^",
  "&&",
  "||",
  "&",
  "[",
  "",
]);

export function parsePostfix(c: Cursor): Syntax {
  const { depth } = c;
  const result = continuePostfix(c, parsePrimary(c));
  c.depth = depth;
  return result;
}

function continuePostfix(c: Cursor, start: Syntax): Syntax {
  for (let target = start; ; c.deepen()) {
    if (c.accept(".")) target = { kind: "member", target, name: parseName(c), ...c.from(target) };
    else if (c.accept("(")) target = { kind: "call", target, arguments: parseArguments(c, ")"), ...c.from(target) };
    else if (c.accept("[")) target = { kind: "element", target, arguments: parseArguments(c, "]"), ...c.from(target) };
    else if (c.at("++") || c.at("--"))
      target = { kind: "postfix", operator: c.next().text, operand: target, ...c.from(target) };
    else if (c.at("?") && (c.at(".", 1) || c.at("[", 1))) {
      c.next();
      const access = c.nested(() => continuePostfix(c, { kind: "receiver", start: target.start, end: target.end }));
      return { kind: "conditionalAccess", target, access, ...c.from(target) };
    } else if (c.at("->")) unsupported(c.peek(), "pointers");
    else if (!c.accept("!")) return target;
  }
}

function parseName(c: Cursor): Name {
  const name = c.identifier();
  const typeArguments = c.attempt(() => {
    const found = tryTypeArguments(c);
    return (c.peek().kind === "symbol" || c.peek().kind === "end") && afterTypeArguments.has(c.peek().text) && found;
  });
  return { ...name, typeArguments: typeArguments ?? [] };
}

export function parseModifier(c: Cursor): Modifier {
  return (["ref", "out", "in"] as const).find((keyword) => c.accept(keyword)) ?? null;
}

function parseArguments(c: Cursor, close: string): Argument[] {
  return c.list(close, () => {
    const name = c.peek().kind === "word" && c.at(":", 1) ? c.identifier() : null;
    if (name) c.next();
    const modifier = parseModifier(c);
    const declaration = c.attempt((): Syntax | undefined => {
      const type = tryType(c);
      const declares = type && c.peek().kind === "word" && (c.at(",", 1) || c.at(close, 1));
      return declares ? { kind: "declaration", type, name: c.identifier(), ...c.from(type) } : undefined;
    });
    if (declaration && modifier !== "out") unsupported(declaration, "deconstruction");
    return { name, modifier, value: declaration ?? c.grammar.expression(c) };
  });
}

function parsePrimary(c: Cursor): Syntax {
  const first = c.peek();
  const inParentheses = <T>(parse: (cursor: Cursor) => T): T => {
    c.expect("(");
    const inside = parse(c);
    c.expect(")");
    return inside;
  };
  if (first.kind === "literal") return { kind: "literal", value: first.value, type: first.type, ...c.from(c.next()) };
  if (first.kind === "interpolated") {
    return {
      kind: "interpolated",
      parts: first.parts.map((part) => (typeof part === "string" ? part : parseHole(part, c))),
      ...c.from(c.next()),
    };
  }
  if (first.kind === "word") return parseWord(c);
  const refused = refusedOpenings.get(first.text);
  if (refused) unsupported(first, refused);
  const keyword = typeKeywords.get(first.text);
  if (keyword && c.at(".", 1))
    return { kind: "type", type: { kind: "keyword", type: keyword, ...c.from(c.next()) }, ...c.from(first) };
  if (c.accept("true") || c.accept("false"))
    return { kind: "literal", value: first.text === "true", type: "boolean", ...c.from(first) };
  if (c.accept("null")) return { kind: "null", ...c.from(first) };
  if (c.accept("default"))
    return { kind: "default", type: c.at("(") ? inParentheses(parseType) : null, ...c.from(first) };
  if (c.accept("typeof") || c.accept("sizeof"))
    return { kind: first.text as "typeof", type: inParentheses(parseType), ...c.from(first) };
  if (c.accept("checked") || c.accept("unchecked"))
    return { kind: first.text as "checked", operand: inParentheses(c.grammar.expression), ...c.from(first) };
  if (c.accept("new")) return parseNew(c, first);
  if (!c.at("(") || c.at(")", 1)) c.expected("an expression");
  c.next();
  const elements = parseArguments(c, ")");
  const [only] = elements;
  if (elements.length > 1 || !only || only.name || only.modifier) return { kind: "tuple", elements, ...c.from(first) };
  return { kind: "parenthesized", operand: only.value, ...c.from(first) };
}

function parseWord(c: Cursor): Syntax {
  const first = c.peek();
  if (first.text === "from" && (c.at("in", 2) || c.at("in", 3)))
    unsupported(first, "query syntax. Call Where, Select and the others as methods");
  if (first.text === "await" && c.peek(1).kind !== "symbol" && startsExpression(c, 1)) unsupported(first, "await");
  if (first.text !== "global" || !c.at("::", 1)) return { kind: "name", name: parseName(c), ...c.from(first) };
  c.position += 2;
  return { kind: "member", target: { kind: "global", ...c.from(first) }, name: parseName(c), ...c.from(first) };
}

function parseHole({ tokens, format }: Hole, outer: Cursor) {
  const c = new Cursor(tokens, outer.grammar, outer.depth);
  const [value, width] = [c.grammar.expression(c), c.accept(",") ? c.grammar.expression(c) : null];
  if (c.peek().kind !== "end") c.expected("}");
  return { value, width, format };
}

function parseNew(c: Cursor, first: Span): Syntax {
  if (c.at("{")) unsupported(first, "anonymous types. Use a tuple");
  const initializer = () => (c.at("{") ? parseBraces(c) : null);
  const array = (element: TypeSyntax | null, rank: number, lengths: Syntax[]): Syntax => {
    const braces = initializer();
    if (!braces && lengths.length === 0) c.expected("the array's elements");
    return { kind: "newArray", element, rank, lengths, initializer: braces, ...c.from(first) };
  };
  if (atRank(c)) return array(null, parseRank(c), []);
  const isTargetTyped =
    c.at("(") && !c.at("[", c.pastParentheses) && !(c.at("?", c.pastParentheses) && c.at("[", c.pastParentheses + 1));
  const type = isTargetTyped ? null : parseType(c);
  if (type?.kind === "array") return array(type.element, type.rank, []);
  if (type && c.accept("[")) {
    const lengths = c.list("]", () => c.grammar.expression(c));
    return array(withRanks(c, type), lengths.length, lengths);
  }
  if (!c.at("{") && !c.at("(")) c.expected("(");
  return {
    kind: "new",
    type,
    arguments: c.accept("(") ? parseArguments(c, ")") : [],
    initializer: initializer(),
    ...c.from(first),
  };
}

export function parseBraces(c: Cursor): SyntaxOf<"braces"> {
  const first = c.next();
  const item = (): Initializer => {
    const target = c.accept("[")
      ? parseArguments(c, "]")
      : c.peek().kind === "word" && c.at("=", 1)
        ? c.identifier()
        : null;
    if (target) c.expect("=");
    return { target, value: c.at("{") ? parseBraces(c) : c.grammar.expression(c) };
  };
  return { kind: "braces", items: c.nested(() => c.list("}", item, true)), ...c.from(first) };
}
