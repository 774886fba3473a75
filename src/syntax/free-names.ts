import { getOrAdd } from "../support/collections.ts";
import type { Member } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { isPlainObject } from "../types/values/value.ts";
import type { Catch, Name, Parameter, Pattern, Statement, Syntax, SyntaxOf } from "./ast.ts";
import { visible } from "./binding/names/members.ts";
import { isInherited } from "./binding/names/simple-names.ts";
import { findTypeOrNamespace } from "./binding/names/type-names.ts";
import { callsOf } from "./binding/queries.ts";
import type { Scope } from "./binding/scope.ts";

// Which names a text leaves to be given. It goes by the syntax alone, since the types are not known yet.

/** The names that are declared around a piece of syntax. */
interface Declared {
  readonly names: Set<string>;
  readonly outer?: Declared;
}

/** Any piece of syntax. Arms, catches, parameters and the like have no kind. */
type Part = Syntax | Statement | Pattern | { readonly kind?: undefined };

const scopeKinds = ["lambda", "function", "block", "for", "do", "foreach", "using", "switchStatement"];
const declaringKinds = ["declaration", "function", "var", "type", "recursive", "list"];

export function freeNamesOf(root: Syntax, scope: Scope): string[] {
  const { ignoresCase } = scope.binder.spelling;
  const keyOf = (text: string) => (ignoresCase ? text.toLowerCase() : text);
  const uses: { name: Name; within: Declared }[] = [];
  const pending: [unknown, Declared][] = [
    [root, { names: new Set(["_", ...(ignoresCase ? ["true", "false", "null"] : [])]) }],
  ];
  for (const [thing, around] of pending) {
    if (Array.isArray(thing)) for (const each of thing) pending.push([each, around]);
    if (!isPlainObject(thing)) continue;
    const part = thing as Part;
    const within = opensScope(part) ? { names: new Set<string>(), outer: around } : around;
    if (part.kind === "name") uses.push({ name: part.name, within });
    for (const { text } of declaredBy(part)) (part.kind === "function" ? around : within).names.add(keyOf(text));
    pending.push([partsOf(part, scope), within]);
  }

  const free = new Map<string, string>();
  for (const { name, within } of uses.sort((a, b) => a.name.start - b.name.start)) {
    let declared: Declared | undefined = within;
    while (declared && !declared.names.has(keyOf(name.text))) declared = declared.outer;
    if (!declared) getOrAdd(free, keyOf(name.text), () => name.text);
  }
  return [...free.values()];
}

const isCatch = (part: Part): part is Part & Catch => "filter" in part;
const isParameter = (part: Part): part is Part & Parameter => !part.kind && "modifier" in part && "type" in part;

function opensScope(part: Part): boolean {
  return part.kind ? scopeKinds.includes(part.kind) : isCatch(part) || "result" in part;
}

function declaredBy(part: Part): readonly Name[] {
  if (part.kind === "locals") return part.declarators.map(({ name }) => name);
  if (isParameter(part)) return [part, ...(part.ranges ?? [])].map(({ name }) => name);
  const declares = isCatch(part) || declaringKinds.includes(part.kind ?? "");
  return declares && "name" in part && part.name ? [part.name] : [];
}

/** What is inside a part and can use names. */
function partsOf(part: Part, scope: Scope): unknown {
  if (part.kind === "query") return callsOf(part);
  if (part.kind === "member") return isQualified(part, scope) ? null : part.target;
  if (part.kind !== "call" || part.target.kind !== "name") return Object.values(part);
  const { text } = part.target.name;
  return text === "nameof" || isInherited(text) ? part.arguments : Object.values(part);
}

/** `A.B` needs nothing if A is a namespace or a type, and has a B that needs no object. */
function isQualified({ target, name }: SyntaxOf<"member">, scope: Scope): boolean {
  // The type arguments may be among the types that are not known.
  const open = (written: Name) => ({ ...written, typeArguments: written.typeArguments.map(() => null) });
  const outer = target.kind === "name" ? findTypeOrNamespace(null, open(target.name), scope) : undefined;
  if (!outer) return false;
  const kinds = ["fields", "properties", "methods"] as const;
  const members = outer instanceof Type ? kinds.flatMap((kind): Member[] => visible(outer, kind)) : [];
  const isNamed = (each: Member) => each.isStatic && scope.binder.spelling.matches(name.text, each.name);
  return members.some(isNamed) || !!findTypeOrNamespace(outer, open(name), scope);
}
