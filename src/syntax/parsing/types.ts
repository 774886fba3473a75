import { typeKeywords } from "../../types/well-known.ts";
import type { Name, TypeSyntax } from "../ast.ts";
import type { Cursor } from "./cursor.ts";

// Only what follows can tell a type from an expression, so these give undefined, not an error, if there is none.

export function parseType(c: Cursor): TypeSyntax {
  return tryType(c) ?? c.expected("a type");
}

/** After `is` or `as`, a `?` may start a conditional instead. */
export function tryType(c: Cursor, mayEndConditionTest = false): TypeSyntax | undefined {
  return c.attempt(() =>
    c.nested(() => {
      let type = tryElementType(c);
      while (type) {
        if (c.at("?") && type.kind !== "nullable" && !(mayEndConditionTest && startsExpression(c, 1))) {
          c.next();
          type = { kind: "nullable", element: type, ...c.from(type) };
        } else if (atRank(c)) type = withRanks(c, type);
        else break;
        c.deepen();
      }
      return type;
    }),
  );
}

export function startsExpression(c: Cursor, ahead: number): boolean {
  const { kind, text } = c.peek(ahead);
  if (kind !== "symbol") return kind !== "end" && !c.at("is", ahead) && !c.at("as", ahead);
  // The brackets of `int?[]` are a rank, unless a colon shows them to be an arm.
  if (text === "[") return !(c.at("]", ahead + 1) || c.at(",", ahead + 1)) || c.at(":", ahead + 2);
  return ["(", "!", "~", "+", "-", "++", "--", "^", ".."].includes(text);
}

/** `(a) - b` is a subtraction, but `(int) - b` and `(a) b` are casts. */
export function tryCastType(c: Cursor): TypeSyntax | undefined {
  c.next();
  const type = tryType(c);
  if (!type || !c.accept(")") || !(startsExpression(c, 0) || c.at("["))) return undefined;
  const couldBeExpression = type.kind === "named" || type.kind === "tuple";
  const isGeneric = type.kind === "named" && type.names.some(({ typeArguments }) => typeArguments.length > 0);
  const continuesExpression =
    ["+", "-", "++", "--", "^", "..", "switch", "in"].some((text) => c.at(text)) ||
    (c.at("[") && !isGeneric) ||
    (c.at("!") && !startsExpression(c, 1)) ||
    c.atConnective();
  return couldBeExpression && continuesExpression ? undefined : type;
}

export const atRank = (c: Cursor) => c.at("[") && (c.at("]", 1) || c.at(",", 1));

export function parseRank(c: Cursor): number {
  let rank = 1;
  for (c.expect("["); c.accept(","); ) rank++;
  c.expect("]");
  return rank;
}

/** The first brackets are those of the outermost array. */
export function withRanks(c: Cursor, element: TypeSyntax): TypeSyntax {
  if (!atRank(c)) return element;
  const rank = parseRank(c);
  return { kind: "array", rank, element: c.nested(() => withRanks(c, element)), ...c.from(element) };
}

function tryElementType(c: Cursor): TypeSyntax | undefined {
  const first = c.peek();
  const keyword = first.kind === "keyword" && typeKeywords.get(first.text);
  if (keyword) return { kind: "keyword", type: keyword, ...c.from(c.next()) };
  if (c.accept("(")) return tryTuple(c, first);
  const isGlobal = c.atWord("global") && c.at("::", 1);
  if (isGlobal) c.position += 2;
  const names: Name[] = [];
  do {
    if (c.peek().kind !== "word") return undefined;
    const name = c.identifier();
    names.push({ ...name, typeArguments: tryTypeArguments(c) ?? [] });
  } while (c.accept("."));
  return { kind: "named", names, isGlobal, ...c.from(first) };
}

function tryTuple(c: Cursor, first: ReturnType<Cursor["peek"]>): TypeSyntax | undefined {
  const elements: { type: TypeSyntax; name: string | null }[] = [];
  do {
    const type = tryType(c);
    if (!type) return undefined;
    elements.push({ type, name: c.peek().kind === "word" ? c.next().text : null });
  } while (c.accept(","));
  return elements.length > 1 && c.accept(")") ? { kind: "tuple", elements, ...c.from(first) } : undefined;
}

export function tryTypeArguments(c: Cursor): (TypeSyntax | null)[] | undefined {
  return c.attempt(() => {
    if (!c.accept("<")) return undefined;
    const types: (TypeSyntax | null | undefined)[] = [];
    do types.push(c.at(",") || c.at(">") ? null : tryType(c));
    while (types.at(-1) !== undefined && c.accept(","));
    return types.every((type) => type !== undefined) && c.accept(">") && types;
  });
}
