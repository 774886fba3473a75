import { isNumeric } from "../../expressions/type-rules.ts";
import { getOrAdd } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { printable } from "../../support/text.ts";
import { keywords } from "../../syntax/parsing/tokens.ts";
import { withoutNullable } from "../../types/assignability.ts";
import type { MemberInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { displayName } from "../../types/type-names.ts";
import { Types, typeKeywords } from "../../types/well-known.ts";

/** The namespaces that every project of the .NET SDK imports, and that text does. */
const imported = /^System(\.(Collections\.Generic|IO|Linq|Threading|Threading\.Tasks))?\.(?=[^.]+$)/;
const identifierPattern = /^[\p{L}_][\p{L}\p{Nd}_]*$/u;
/** Words that would mean something else where a variable's name stands. */
const contextual = ["_", "var", "await", "async", "yield", "nameof", "dynamic", "from", "when", "nint", "nuint"];

const escaped = (name: string) => (keywords.has(name) ? `@${name}` : name);

function identifierFrom(name: string): string {
  const word = name.replace(/[^\p{L}\p{Nd}_]+/gu, "");
  return /^\p{Nd}/u.test(word) ? `_${word}` : word;
}

export const spelling = (name: string) => escaped(identifierFrom(name));

/** Whether C# has a name for it. It has none for an anonymous type, or for a delegate type that Ilex generates. */
export function isNameable(type: Type): boolean {
  const { definition } = type;
  if (
    definition &&
    (!identifierPattern.test(type.name.replace(/`\d+$/, "")) || (type.isDelegate && !definition.assembly))
  )
    return false;
  return type.parts.every(isNameable);
}

/** What to call a variable that has no name. */
export function nameFor(type: Type): string {
  const inner = withoutNullable(type);
  if (inner.isArray) return "array";
  if (inner === Types.boolean) return "flag";
  if (inner === Types.string) return "text";
  if (isNumeric(inner) || inner === Types.decimal) return inner === Types.char ? "character" : "number";
  const word = inner.name.replace(/`\d+$/, "").replace(/^I(?=[A-Z][a-z])/, "");
  const name = word.charAt(0).toLowerCase() + word.slice(1);
  return (inner.primitive && !inner.isEnum) || keywords.has(name) || !isNameable(inner) ? "value" : name;
}

/** Spells types and members, hands out distinct names, and collects remarks on what C# cannot say. */
export class Names {
  readonly remarks = new Set<string>();
  /** The names that the text uses without declaring them. */
  readonly outside = new Set<string>();
  readonly given = new Set<string>();
  readonly #taken: Set<string>;
  readonly #types = new Map<Type, string>();
  #counts = new Map<string, number>();
  #inScope: string[] = [];

  constructor(reserved: Iterable<string>) {
    this.#taken = new Set([...contextual, ...reserved]);
  }

  remark(text: string): void {
    this.remarks.add(printable(text));
  }

  fresh(wanted: string | null, otherwise = "value"): string {
    const stem = identifierFrom(wanted ?? "") || identifierFrom(otherwise);
    let [name, count] = [stem, this.#counts.get(stem) ?? 1];
    while (this.#taken.has(name)) name = `${stem}${/\d$/.test(stem) ? "_" : ""}${++count}`;
    this.#counts.set(stem, count);
    this.#taken.add(name);
    this.given.add(name);
    this.#inScope.push(name);
    return escaped(name);
  }

  /** Begins a lambda. The function that it returns ends it, and frees its names for the next. */
  enterLambda(): () => void {
    const [counts, inScope] = [this.#counts, this.#inScope];
    [this.#counts, this.#inScope] = [new Map(), []];
    return () => {
      for (const name of this.#inScope) this.#taken.delete(name);
      [this.#counts, this.#inScope] = [counts, inScope];
    };
  }

  /** A name that the code around the text must supply. */
  external(wanted: string): string {
    const name = identifierFrom(wanted.replace(/^(?=\d)/, "slot")) || "slot";
    this.outside.add(name);
    return escaped(name);
  }

  type(type: Type): string {
    return getOrAdd(this.#types, type, () => this.#spell(type));
  }

  member(member: MemberInfo): string {
    if (!member.isPublic) this.remark(`${member} is not public.`);
    if (identifierPattern.test(member.name)) return escaped(member.name);
    if (member.name !== ".ctor") this.remark(`C# cannot name ${member}.`);
    return identifierFrom(member.name);
  }

  #spell(type: Type): string {
    const { definition } = type;
    if (type.isPointer) this.remark("Pointers need an unsafe context.");
    if (type.shape.kind === "array" && type.arrayRank === 1) this.remark(`C# cannot name ${type}.`);
    if (!definition) return printable(displayName(type, (part) => this.type(part)));
    for (const [keyword, name] of typeKeywords) if (Types[name] === type) return keyword;
    if (type.isNullable && !type.isGenericTypeDefinition) return `${this.type(present(type.nullableUnderlyingType))}?`;
    if (!isNameable(type)) this.remark(`C# cannot name ${type}.`);
    else if (!definition.isVisible && !definition.isMissing) this.remark(`${type} is not public.`);
    const typeArguments = type.genericArguments.map((each) => (type.isGenericTypeDefinition ? "" : this.type(each)));
    const parts = (definition.isShared ? definition.fullName.replace(imported, "") : definition.fullName).split(/[.+]/);
    this.outside.add(present(parts[0]).replace(/`\d+$/, ""));
    const spelt = parts.map((part) => {
      const [name = "", arity] = part.split("`");
      const own = typeArguments.splice(0, Number(arity ?? 0));
      return spelling(name) + (own.length > 0 ? `<${own.join(own[0] ? ", " : ",")}>` : "");
    });
    return spelt.join(".");
  }
}
