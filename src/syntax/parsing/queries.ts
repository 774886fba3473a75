import type { Clause, QuerySource, Syntax } from "../ast.ts";
import type { Cursor } from "./cursor.ts";
import { tryType } from "./types.ts";

export function tryQuery(c: Cursor): Syntax | undefined {
  if (!c.atWord("from")) return undefined;
  const start = c.peek();
  const variable = c.attempt(() => c.next() && tryVariable(c));
  if (!variable) return undefined;
  const { inQuery, depth } = c;
  c.inQuery = true;
  const first = { ...variable, source: c.grammar.expression(c) };
  const clauses: Clause[] = [];
  for (let isComplete = false; !isComplete || c.atWord("into"); c.deepen()) {
    const clause: Clause = isComplete ? parseContinuation(c) : parseClause(c);
    clauses.push(clause);
    isComplete = clause.kind === "select" || clause.kind === "group";
    // Each clause becomes a call with a lambda.
    c.deepen();
  }
  [c.inQuery, c.depth] = [inQuery, depth];
  return { kind: "query", first, clauses, ...c.from(start) };
}

/** `x in` or `int x in`. */
function tryVariable(c: Cursor): Omit<QuerySource, "source"> | undefined {
  const type = c.at("in", 1) ? null : tryType(c);
  if (type === undefined || c.peek().kind !== "word") return undefined;
  const name = c.identifier();
  return c.accept("in") ? { type, name } : undefined;
}

function parseSource(c: Cursor): QuerySource {
  return { ...(tryVariable(c) ?? c.expected("a variable and in")), source: c.grammar.expression(c) };
}

function parseContinuation(c: Cursor): Clause {
  const first = c.next();
  return { kind: "into", name: c.identifier(), ...c.from(first) };
}

function parseClause(c: Cursor): Clause {
  const first = c.peek();
  const value = () => c.grammar.expression(c);
  const after = (word: string) => {
    c.expectWord(word);
    return value();
  };
  if (c.acceptWord("from")) return { kind: "from", ...parseSource(c), ...c.from(first) };
  if (c.acceptWord("where")) return { kind: "where", value: value(), ...c.from(first) };
  if (c.acceptWord("select")) return { kind: "select", value: value(), ...c.from(first) };
  if (c.acceptWord("group")) return { kind: "group", value: value(), key: after("by"), ...c.from(first) };
  if (c.acceptWord("let")) {
    const name = c.identifier();
    c.expect("=");
    return { kind: "let", name, value: value(), ...c.from(first) };
  }
  if (c.acceptWord("join")) {
    const joined = { ...parseSource(c), outerKey: after("on"), innerKey: after("equals") };
    return { kind: "join", ...joined, into: c.acceptWord("into") ? c.identifier() : null, ...c.from(first) };
  }
  if (!c.acceptWord("orderby")) c.expected("select, group or another clause");
  const keys = [];
  do {
    keys.push({ value: value(), isDescending: !c.acceptWord("ascending") && c.acceptWord("descending") });
    c.deepen();
  } while (c.accept(","));
  return { kind: "orderby", keys, ...c.from(first) };
}
