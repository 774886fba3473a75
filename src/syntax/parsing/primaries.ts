import { typeKeywords } from "../../types/well-known.ts";
import { type Argument, type Modifier, type Name, plainArgument, type Syntax, type SyntaxOf } from "../ast.ts";
import { fail, unsupported } from "../source.ts";
import { parseCollection, parseNew } from "./creation.ts";
import { Cursor } from "./cursor.ts";
import { acceptScoped, atAnonymousMethod, parseAnonymousMethod } from "./functions.ts";
import { atConditionalAccess } from "./lookahead.ts";
import type { Hole } from "./tokens.ts";
import { parseType, startsExpression, tryType, tryTypeArguments } from "./types.ts";

const refusedOpenings = new Map([
  ["&", "pointers"],
  ["*", "pointers"],
  ["stackalloc", "stackalloc"],
]);

/** After `a<b>`, one of these shows that those were type arguments. */
const afterTypeArguments = new Set(["", ..."( ) ] } : ; , . ? == != | ^ && || & [".split(" ")]);

export function parsePostfix(c: Cursor): Syntax {
  const { depth } = c;
  const result = continuePostfix(c, parsePrimary(c));
  c.depth = depth;
  return result;
}

/** A `++` or `--` ends the access that a `?.` guards. */
function continuePostfix(c: Cursor, start: Syntax): Syntax {
  for (let target = start; ; c.deepen()) {
    if (c.accept(".")) target = { kind: "member", target, name: parseName(c), ...c.from(target) };
    else if (c.accept("(")) target = { kind: "call", target, arguments: parseArguments(c, ")"), ...c.from(target) };
    else if (c.accept("[")) target = { kind: "element", target, arguments: parseArguments(c, "]"), ...c.from(target) };
    else if (start.kind !== "receiver" && (c.at("++") || c.at("--")))
      target = { kind: "postfix", operator: c.next().text, operand: target, ...c.from(target) };
    else if (atConditionalAccess(c)) {
      c.next();
      const access = c.nested(() => continuePostfix(c, { kind: "receiver", start: target.start, end: target.end }));
      target = { kind: "conditionalAccess", target, access, ...c.from(target) };
    } else if (c.at("->")) unsupported(c.peek(), "pointers");
    else if (!c.accept("!")) return target;
  }
}

function parseName(c: Cursor): Name {
  const name = c.identifier();
  const typeArguments = c.attempt(() => {
    const found = tryTypeArguments(c);
    const { kind, text } = c.peek();
    return (
      (((kind === "symbol" || kind === "end") && afterTypeArguments.has(text)) || (c.inQuery && c.atConnective())) &&
      found
    );
  });
  return { ...name, typeArguments: typeArguments ?? [] };
}

export function parseModifier(c: Cursor): Modifier {
  return (["ref", "out", "in"] as const).find((keyword) => c.accept(keyword)) ?? null;
}

export function parseArguments(c: Cursor, close: string, isTuple = false): Argument[] {
  const start = c.position;
  return c.list(close, () => {
    const isFirst = c.position === start;
    const name = c.peek().kind === "word" && c.at(":", 1) ? c.identifier() : null;
    if (name) c.next();
    const modifier = parseModifier(c);
    // `(a < b, c > d)` is two comparisons, since a tuple does not end after one element.
    const endings = isTuple && isFirst ? [","] : [",", close];
    const declaration = isTuple || modifier === "out" ? tryDeclaration(c, endings) : undefined;
    return { name, modifier, value: declaration ?? c.grammar.expression(c) };
  });
}

/** `int x` or `var (x, y)`, if one of `endings` follows it. */
export function tryDeclaration(c: Cursor, endings: readonly string[]): SyntaxOf<"declaration" | "tuple"> | undefined {
  return c.attempt(() => {
    acceptScoped(c);
    const isVar = c.atWord("var");
    const type = tryType(c);
    const designation = (): SyntaxOf<"declaration" | "tuple"> | undefined => {
      const first = c.peek();
      if (type && first.kind === "word") return { kind: "declaration", type, name: c.identifier(), ...c.from(first) };
      if (!isVar || !c.accept("(")) return undefined;
      const values = [];
      do values.push(c.nested(designation));
      while (c.accept(","));
      if (!values.every((each) => each !== undefined) || !c.accept(")")) return undefined;
      return { kind: "tuple", elements: values.map(plainArgument), ...c.from(first) };
    };
    const declared = designation();
    return endings.some((each) => c.at(each)) && declared;
  });
}

function parsePrimary(c: Cursor): Syntax {
  const first = c.peek();
  if (atAnonymousMethod(c)) return parseAnonymousMethod(c);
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
    return { kind: "default", type: c.at("(") ? c.inParentheses(parseType) : null, ...c.from(first) };
  if (c.accept("typeof") || c.accept("sizeof"))
    return { kind: first.text as "typeof", type: c.inParentheses(parseType), ...c.from(first) };
  if (c.accept("checked") || c.accept("unchecked"))
    return { kind: first.text as "checked", operand: c.inParentheses(c.grammar.expression), ...c.from(first) };
  if (c.accept("new")) return parseNew(c, first);
  if (c.accept("[")) return parseCollection(c, first);
  if (c.at("this") || c.at("base")) fail(first, `A lambda here belongs to no object, so there is no ${first.text}.`);
  if (!c.at("(") || c.at(")", 1)) c.expected("an expression");
  c.next();
  const elements = parseArguments(c, ")", true);
  const [only] = elements;
  if (elements.length > 1 || !only || only.name || only.modifier) return { kind: "tuple", elements, ...c.from(first) };
  return { kind: "parenthesized", operand: only.value, ...c.from(first) };
}

function parseWord(c: Cursor): Syntax {
  const first = c.peek();
  const declared = c.atWord("var") && c.at("(", 1) && tryDeclaration(c, ["="]);
  if (declared) return declared;
  if (c.atWord("await") && !c.atConnective(1) && c.peek(1).kind !== "symbol" && startsExpression(c, 1))
    fail(first, "An await must be in a lambda or a function that is marked async.");
  if (first.text !== "global" || !c.at("::", 1)) return { kind: "name", name: parseName(c), ...c.from(first) };
  c.position += 2;
  return { kind: "member", target: { kind: "global", ...c.from(first) }, name: parseName(c), ...c.from(first) };
}

function parseHole({ tokens, format }: Hole, outer: Cursor) {
  const c = new Cursor(tokens, outer.grammar, outer.depth);
  c.function = outer.function;
  const [value, width] = [c.grammar.expression(c), c.accept(",") ? c.grammar.expression(c) : null];
  if (c.peek().kind !== "end") c.expected("}");
  return { value, width, format };
}
