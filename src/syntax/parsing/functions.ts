import type { FunctionSyntax, Parameter, RefKind, StatementOf, Syntax, TypeParameter, TypeSyntax } from "../ast.ts";
import { fail, type Span, unsupported } from "../source.ts";
import type { Cursor } from "./cursor.ts";
import { colonFollows } from "./lookahead.ts";
import { parseModifier } from "./primaries.ts";
import { parseType, tryType, tryTypeArguments } from "./types.ts";

// Lambdas, anonymous methods and local functions.

export function tryLambda(c: Cursor): Syntax | undefined {
  const first = c.peek();
  const atParameters = () => c.at("(") && c.at("=>", c.pastBrackets());
  const head = c.attempt(() => {
    const attributes = tryAttributes(c);
    if (!attributes) return undefined;
    const followsAsync = () =>
      c.peek(1).kind === "word" || c.peek(1).kind === "keyword" || (c.at("(", 1) && c.at("=>", c.pastBrackets(1)));
    const plain = { attributes, ...parseModifiers(c, followsAsync), refKind: null, returnType: null };
    if (atParameters() || (c.peek().kind === "word" && c.at("=>", 1))) return plain;
    const [refKind, returnType] = [parseRefKind(c), tryType(c)];
    // In `a ? (b) => c : d`, what looks like a nullable return type is a test.
    const isTest = returnType?.kind === "nullable" && returnType.element.kind === "named" && colonFollows(c);
    return returnType && atParameters() && !isTest && { ...plain, refKind, returnType };
  });
  if (!head) return undefined;
  const parameters = c.at("(")
    ? parseParameters(c, head.attributes)
    : [{ name: c.identifier(), modifier: null, type: null }];
  c.expect("=>");
  return { kind: "lambda", ...head, parameters, ...parseBody(c, c.at("{"), head), ...c.from(first) };
}

export function atAnonymousMethod(c: Cursor): boolean {
  let ahead = 0;
  while (ahead < 2 && (c.at("static", ahead) || c.atWord("async", ahead))) ahead++;
  return c.at("delegate", ahead);
}

export function parseAnonymousMethod(c: Cursor): Syntax {
  const first = c.peek();
  const head = { attributes: [], ...parseModifiers(c, () => true), refKind: null, returnType: null };
  c.expect("delegate");
  if (c.at("*")) unsupported(first, "pointers");
  const takesAny = !c.at("(");
  const parameters = takesAny ? [] : parseParameters(c, head.attributes);
  if (parameters.some(({ type, defaultValue, isParams }) => !type || defaultValue || isParams))
    fail(first, "The parameters of an anonymous method have types, and no defaults or params.");
  return { kind: "lambda", ...head, takesAny, parameters, ...parseBody(c, true, head), ...c.from(first) };
}

export function tryLocalFunction(c: Cursor): StatementOf<"function"> | undefined {
  const first = c.peek();
  const head = c.attempt(() => {
    const [attributes, modifiers] = [
      tryAttributes(c),
      parseModifiers(c, () => !c.at("(", 2) || c.peek(1).kind !== "word"),
    ];
    const [refKind, returnType] = [parseRefKind(c), tryType(c)];
    if (!attributes || !returnType || c.peek().kind !== "word") return undefined;
    const name = c.identifier();
    const typeNames = tryTypeArguments(c) ?? [];
    const after = c.pastBrackets();
    const hasBody = c.at("(") && (c.at("{", after) || c.at("=>", after) || c.atWord("where", after));
    return hasBody && { attributes, ...modifiers, refKind, returnType, name, typeNames };
  });
  if (!head) return undefined;
  const { typeNames, ...rest } = head;
  const parameters = parseParameters(c, head.attributes);
  const typeParameters = parseTypeParameters(c, typeNames, head.name);
  const isBlock = !c.accept("=>");
  const body = parseBody(c, isBlock, head);
  if (!isBlock) c.expect(";");
  return { kind: "function", ...rest, typeParameters, parameters, ...body, ...c.from(first) };
}

function parseTypeParameters(c: Cursor, written: readonly (TypeSyntax | null)[], owner: Span): TypeParameter[] {
  const parameters = written.map((each) => {
    const [name, other] = each?.kind === "named" ? each.names : [];
    if (!name || other || name.typeArguments.length > 0) fail(each ?? owner, "A type parameter is a plain name.");
    return { name, constraints: [] as TypeParameter["constraints"][number][] };
  });
  while (c.acceptWord("where")) {
    const name = c.identifier();
    const { constraints } =
      parameters.find((each) => each.name.text === name.text) ?? fail(name, `There is no type parameter ${name.text}.`);
    c.expect(":");
    do constraints.push(...parseConstraint(c));
    while (c.accept(","));
  }
  return parameters;
}

function parseConstraint(c: Cursor): TypeParameter["constraints"] {
  if (c.acceptWord("notnull")) return [];
  if (c.accept("struct")) return ["struct"];
  if (c.acceptWord("unmanaged")) return ["struct", "unmanaged"];
  if (c.at("ref", 1) && c.acceptWord("allows") && c.accept("ref")) {
    c.expect("struct");
    return ["allows ref struct"];
  }
  if (c.accept("class")) {
    c.accept("?");
    return ["class"];
  }
  return c.accept("new") ? c.inParentheses(() => ["new"]) : [parseType(c)];
}

/** `static` and `async`, in either order. The latter can also be a name, so `isModifier` tells by what follows. */
function parseModifiers(c: Cursor, isModifier: () => boolean): { isStatic: boolean; isAsync: boolean } {
  const isStaticFirst = c.accept("static");
  const isAsync = c.atWord("async") && isModifier() && c.acceptWord("async");
  return { isStatic: isStaticFirst || c.accept("static"), isAsync };
}

function parseBody(
  c: Cursor,
  isBlock: boolean,
  { isAsync }: { isAsync: boolean },
): Pick<FunctionSyntax, "body" | "isIterator" | "repointed"> {
  const outer = c.function;
  c.function = { isAsync, isIterator: false, repointed: new Set() };
  try {
    const body = c.nested(() => {
      // Binding a function takes much more stack than any other expression.
      for (let level = 0; level < 4; level++) c.deepen();
      return isBlock ? c.grammar.block(c) : c.grammar.expression(c);
    });
    return { body, isIterator: c.function.isIterator, repointed: c.function.repointed };
  } finally {
    c.function = outer;
  }
}

export function parseRefKind(c: Cursor): RefKind {
  return c.accept("ref") ? (c.accept("readonly") ? "readonly" : "ref") : null;
}

/** `scoped` is a modifier only where a name can still follow it. */
export function acceptScoped(c: Cursor): boolean {
  return c.peek(1).kind !== "symbol" && !c.at("=", 2) && !c.at(";", 2) && c.acceptWord("scoped");
}

/** The parameters' attributes are added to `attributes`. */
function parseParameters(c: Cursor, attributes: TypeSyntax[]): Parameter[] {
  c.expect("(");
  return c.list(")", () => {
    const own = tryAttributes(c) ?? c.expected("an attribute");
    attributes.push(...own);
    const takesCancellation = own.some(
      (each) => each.kind === "named" && /^EnumeratorCancellation/.test(`${each.names.at(-1)?.text}`),
    );
    const [isParams, isScoped] = [c.accept("params"), acceptScoped(c)];
    const written = parseModifier(c);
    const modifier = written === "ref" && c.accept("readonly") ? "in" : written;
    const type = c.at(",", 1) || c.at(")", 1) ? null : parseType(c);
    const name = c.identifier();
    return {
      name,
      modifier,
      type,
      isParams,
      isScoped,
      takesCancellation,
      defaultValue: c.accept("=") ? c.grammar.expression(c) : null,
    };
  });
}

/** The types of the attributes that are next. Undefined if the brackets hold something else. */
function tryAttributes(c: Cursor): TypeSyntax[] | undefined {
  const types: TypeSyntax[] = [];
  while (c.accept("[")) {
    if (c.at(":", 1)) c.position += 2;
    do {
      const type = tryType(c);
      if (type?.kind !== "named") return undefined;
      types.push(type);
      if (c.at("(")) c.position += c.pastBrackets();
    } while (c.accept(",") && !c.at("]"));
    if (!c.accept("]")) return undefined;
  }
  return types;
}
