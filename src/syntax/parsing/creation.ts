import { type Initializer, projectedName, type Syntax, type SyntaxOf, type TypeSyntax } from "../ast.ts";
import { fail, type Span } from "../source.ts";
import type { Cursor } from "./cursor.ts";
import { parseArguments } from "./primaries.ts";
import { atRank, parseRank, parseType, withRanks } from "./types.ts";

// What makes an object: `new` in its forms, and collection expressions.

export function parseNew(c: Cursor, first: Span): Syntax {
  if (c.at("{")) return parseAnonymous(c, first);
  const initializer = () => (c.at("{") ? parseBraces(c) : null);
  const array = (element: TypeSyntax | null, rank: number, lengths: Syntax[]): Syntax => {
    const braces = initializer();
    if (!braces && lengths.length === 0) c.expected("the array's elements");
    return { kind: "newArray", element, rank, lengths, initializer: braces, ...c.from(first) };
  };
  if (atRank(c)) return array(null, parseRank(c), []);
  const isTargetTyped =
    c.at("(") && !c.at("[", c.pastBrackets()) && !(c.at("?", c.pastBrackets()) && c.at("[", c.pastBrackets() + 1));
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
    const target =
      c.at("[") && c.at("=", c.pastBrackets()) && c.next()
        ? parseArguments(c, "]")
        : c.peek().kind === "word" && c.at("=", 1)
          ? c.identifier()
          : null;
    if (target) c.expect("=");
    return { target, value: c.at("{") ? parseBraces(c) : c.grammar.expression(c) };
  };
  return { kind: "braces", items: c.nested(() => c.list("}", item, true)), ...c.from(first) };
}

function parseAnonymous(c: Cursor, first: Span): Syntax {
  const members = parseBraces(c).items.map(({ target, value }) => {
    const name = target ?? projectedName(value);
    return name && "text" in name
      ? { name, value }
      : fail(value, "This member needs a name, as in new { Total = a + b }.");
  });
  return { kind: "anonymous", members, ...c.from(first) };
}

export function parseCollection(c: Cursor, first: Span): Syntax {
  const items = c.list("]", () => ({ isSpread: c.accept(".."), value: c.grammar.expression(c) }), true);
  return { kind: "collection", items, ...c.from(first) };
}
