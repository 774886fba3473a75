import { didYouMean } from "../../../support/near-matches.ts";
import { isExtension } from "../../../types/catalogue.ts";
import type { MethodInfo } from "../../../types/members.ts";
import type { Type } from "../../../types/type.ts";
import type { TypeUniverse } from "../../../types/universe.ts";
import { fail, type Span } from "../../source.ts";
import { indexOf, ScannedIndex, type TypeIndex } from "./type-index.ts";

/** Those of a C# project with ImplicitUsings. */
const implicitUsings = [
  "System",
  "System.Collections.Generic",
  "System.IO",
  "System.Linq",
  "System.Net.Http",
  "System.Threading",
  "System.Threading.Tasks",
];

export class Namespace {
  constructor(readonly name: string) {}

  qualify(member: string): string {
    return this.name ? `${this.name}.${member}` : member;
  }
}

/** The namespaces and types that a text can name without qualifying them. */
export class Imports {
  readonly namespaces = new Set(implicitUsings);
  readonly staticTypes: Type[] = [];
  readonly aliases = new Map<string, Type | Namespace>();
  readonly #own: ScannedIndex;

  /** `others` can be named too, wherever they come from. */
  constructor(
    readonly universe: TypeUniverse,
    others: readonly Type[],
  ) {
    this.#own = new ScannedIndex().addAll(universe.references.listed);
    for (const { definition } of others)
      if (definition && !definition.declaringType) this.#own.add(definition.fullName, () => definition);
  }

  /** `name` is as in metadata, with its arity. */
  member(namespace: Namespace, name: string): Type | Namespace | undefined {
    const inner = namespace.qualify(name);
    return (
      this.#likely(namespace.name, name) ??
      (implicitUsings.includes(inner) ? new Namespace(inner) : undefined) ??
      this.#framework.find(namespace.name, name) ??
      (this.#own.hasNamespace(inner) || this.#framework.hasNamespace(inner) ? new Namespace(inner) : undefined)
    );
  }

  simple(name: string, span: Span): Type | Namespace | undefined {
    const namespaces = [...this.namespaces];
    const direct = this.aliases.get(name) ?? this.#own.find("", name);
    if (direct || name === "System") return direct ?? new Namespace(name);
    let found: Type[] = namespaces.flatMap((each) => this.#likely(each, name) ?? []);
    // The implicit namespaces do not clash with each other, so most formulas need no index of the whole framework.
    if (found.length === 0 || namespaces.length > implicitUsings.length) {
      const global = this.member(new Namespace(""), name);
      if (global) return global;
      found = namespaces.flatMap((each) => this.#own.find(each, name) ?? this.#framework.find(each, name) ?? []);
    }
    found.push(
      ...this.staticTypes.flatMap(
        (type) => type.definition?.nestedTypes.filter((each) => each.name === name && each.isVisible) ?? [],
      ),
    );
    return found.length > 1 ? fail(span, `${name} could mean ${found.join(" or ")}. Write its full name.`) : found[0];
  }

  /** In the order that C# tries them: those of the global namespace, then the imported ones. */
  extensionMethods(name: string): MethodInfo[][] {
    const holders = [
      this.#own.extensionHolders(""),
      [...new Set([...this.#extensionHolders(name), ...this.staticTypes])],
    ];
    return holders.map((each) =>
      each.flatMap(({ declared }) => declared.methods.filter((method) => method.name === name && isExtension(method))),
    );
  }

  /** The classes whose `extension` blocks are in scope, in the order of `extensionMethods`. */
  blockHolders(): Type[][] {
    const imported = [...this.namespaces].flatMap((each) => this.#own.extensionHolders(each));
    return [this.#own.extensionHolders(""), [...new Set([...imported, ...this.staticTypes])]];
  }

  /** The types and namespaces in a namespace, or else all that need no qualifying. A generic type's has its arity. */
  namesIn(within: Namespace | null): string[] {
    const indexes = [this.#own, this.#framework];
    return [
      ...(within ? [] : this.aliases.keys()),
      ...(within ? [within.name] : ["", ...this.namespaces]).flatMap((each) =>
        indexes.flatMap((index) => index.namesIn(each)),
      ),
      ...indexes.flatMap((index) => index.namespacesIn(within?.name ?? "")),
    ];
  }

  extensionNames(): string[] {
    return this.#extensionHolders().flatMap(({ declared }) =>
      declared.methods.filter(isExtension).map(({ name }) => name),
    );
  }

  /** Offers what is spelt like `name` in a namespace, or else among `others` and the imported types. */
  suggest(name: string, within: Namespace | null, others: readonly string[] = []): string {
    const types = this.namesIn(within).map((each) => each.replace(/`\d+$/, ""));
    const elsewhere = [this.#own, this.#framework].flatMap((index) => index.fullNamesOf(name));
    return (
      didYouMean(name, others) ||
      didYouMean(
        name,
        elsewhere.map((each) => each.replace(/`\d+$/, "<>")),
      ) ||
      didYouMean(name, types)
    );
  }

  #likely(namespace: string, name: string): Type | undefined {
    const core = this.universe.references.framework.coreLibrary.findDefinedType(new Namespace(namespace).qualify(name));
    return this.#own.find(namespace, name) ?? (core?.isVisible ? core : undefined);
  }

  get #framework(): TypeIndex {
    return indexOf(this.universe.references.framework);
  }

  #extensionHolders(method?: string): Type[] {
    return ["", ...this.namespaces].flatMap((namespace) =>
      [this.#own, this.#framework].flatMap((index) => index.extensionHolders(namespace, method)),
    );
  }
}
