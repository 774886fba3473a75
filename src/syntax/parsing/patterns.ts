import type { Case, Name, Pattern, Subpattern, TypeSyntax } from "../ast.ts";
import type { Span } from "../source.ts";
import { fail } from "../source.ts";
import type { Cursor } from "./cursor.ts";
import { startsExpression, tryCastType, tryType } from "./types.ts";

const arithmetic = ["+", "-", "*", "/", "%", "<<"];
const looser = ["&", "|", "^", "==", "!=", "<", "<=", ">", "&&", "||"];

/** A pattern and its `when`. */
export function parseCase(c: Cursor): Case {
  return { pattern: parsePattern(c, "?"), guard: c.acceptWord("when") ? c.grammar.operation(c, "?") : null };
}

/** `loosest` is the loosest operator that a constant in it can have. After `is`, the looser ones end the pattern. */
export function parsePattern(c: Cursor, loosest: string): Pattern {
  return c.nested(() => joined(c, "or", () => joined(c, "and", () => parseNegated(c, loosest))));
}

function joined(c: Cursor, kind: "and" | "or", parse: () => Pattern): Pattern {
  const first = parse();
  const patterns = [first];
  while (c.acceptWord(kind)) patterns.push(parse());
  return patterns.length === 1 ? first : { kind, patterns, ...c.from(first) };
}

const startsPattern = (c: Cursor, ahead: number) =>
  startsExpression(c, ahead) || ["{", "[", "<", "<=", ">"].some((symbol) => c.at(symbol, ahead));

function parseNegated(c: Cursor, loosest: string): Pattern {
  const first = c.peek();
  return startsPattern(c, 1) && c.acceptWord("not")
    ? { kind: "not", pattern: c.nested(() => parseNegated(c, loosest)), ...c.from(first) }
    : parsePrimaryPattern(c, loosest);
}

function parsePrimaryPattern(c: Cursor, loosest: string): Pattern {
  const first = c.peek();
  if (c.at("<") || c.at("<=") || c.at(">")) {
    const operator = c.next().text + (c.peek().start === first.end && c.accept("=") ? "=" : "");
    return { kind: "relational", operator, value: c.grammar.operation(c, "<<"), ...c.from(first) };
  }
  if (c.accept("..")) return { kind: "slice", pattern: startsPattern(c, 0) ? parseInner(c) : null, ...c.from(first) };
  if (c.accept("["))
    return { kind: "list", items: c.list("]", () => parseInner(c), true), name: tryName(c), ...c.from(first) };
  if ((c.at("(", 1) || (c.peek(1).kind === "word" && !c.atConnective(1))) && c.acceptWord("var")) return parseVar(c);
  if (c.atWord("_") && !c.at(".", 1)) return { kind: "discard", ...c.from(c.next()) };

  const continuesConstant = (ahead: number) =>
    [".", ...arithmetic, ...(loosest === "?" ? looser : [])].some((symbol) => c.at(symbol, ahead)) ||
    (c.at(">", ahead) && c.at(">", ahead + 1));
  const isConstant = c.at("(") ? continuesConstant(c.pastBrackets()) || atCast(c) : c.atWord("nameof") && c.at("(", 1);
  const type = isConstant
    ? undefined
    : c.attempt(() => {
        const found = tryType(c, true);
        return found?.kind !== "tuple" && !continuesConstant(0) && found;
      });
  if (!isConstant && (c.at("(") || c.at("{"))) return parseRecursive(c, type ?? null, first);
  if (type) return { kind: "type", type, name: tryName(c), ...c.from(first) };
  return { kind: "constant", value: c.grammar.operation(c, loosest), ...c.from(first) };
}

const parseInner = (c: Cursor) => parsePattern(c, "?");

function tryName(c: Cursor): Name | null {
  if ((c.atWord("and") || c.atWord("or")) && (c.at("-", 1) || c.at("+", 1)))
    fail(c.peek(), `C# takes this ${c.peek().text} for a variable's name. Put the number after it in parentheses.`);
  return c.peek().kind === "word" && !c.atConnective() ? c.identifier() : null;
}

function atCast(c: Cursor): boolean {
  const { position } = c;
  const isCast = !!tryCastType(c) && !c.atConnective();
  c.position = position;
  return isCast;
}

/** `var (a, b)` is `(var a, var b)`. */
function parseVar(c: Cursor): Pattern {
  const first = c.peek();
  if (!c.accept("(")) return { kind: "var", name: c.identifier(), ...c.from(first) };
  const positional = c.nested(() => c.list(")", () => ({ names: [], pattern: parseVar(c) })));
  return { kind: "recursive", type: null, positional, properties: [], name: null, ...c.from(first) };
}

function parseRecursive(c: Cursor, type: TypeSyntax | null, first: Span): Pattern {
  const positional = c.accept("(") ? c.list(")", () => parseSubpattern(c)) : null;
  const properties = c.accept("{") ? c.list("}", () => parseSubpattern(c), true) : null;
  const name = tryName(c);
  const [only, other] = positional ?? [];
  if (only && !other && !type && !properties && !name && only.names.length === 0)
    return { kind: "parenthesized", pattern: only.pattern, ...c.from(first) };
  return { kind: "recursive", type, positional, properties: properties ?? [], name, ...c.from(first) };
}

function parseSubpattern(c: Cursor): Subpattern {
  const { depth } = c;
  const names = c.attempt(() => {
    const path: Name[] = [];
    do {
      if (c.peek().kind !== "word") return undefined;
      path.push(c.identifier());
      c.deepen();
    } while (c.accept("."));
    return c.accept(":") && path;
  });
  const pattern = parseInner(c);
  c.depth = depth;
  return { names: names ?? [], pattern };
}
