import { getOrAdd } from "../../support/collections.ts";
import { didYouMean } from "../../support/near-matches.ts";
import type { DefinedType } from "../../types/defined-type.ts";
import type { Framework } from "../../types/framework.ts";
import type { LoadedAssembly } from "../../types/loaded-assembly.ts";
import { hasAttribute, type MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import type { TypeUniverse } from "../../types/universe.ts";
import { fail, type Span } from "../source.ts";
import { isStaticClass } from "./scope.ts";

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
const extensionAttribute = "System.Runtime.CompilerServices.ExtensionAttribute";

export class Namespace {
  constructor(readonly name: string) {}

  qualify(member: string): string {
    return this.name ? `${this.name}.${member}` : member;
  }
}

/** The public types of some assemblies, by namespace and then by name. */
class TypeIndex {
  readonly #namespaces = new Map<string, Map<string, () => DefinedType | undefined>>();

  add(fullName: string, load: () => DefinedType | undefined): void {
    const dot = fullName.lastIndexOf(".");
    const namespace = fullName.slice(0, Math.max(dot, 0));
    const types = getOrAdd(this.#namespaces, namespace, () => new Map());
    const [name, earlier] = [fullName.slice(dot + 1), types.get(fullName.slice(dot + 1))];
    types.set(name, earlier ? () => earlier() ?? load() : load);
  }

  addAll(assemblies: readonly LoadedAssembly[]): this {
    for (const assembly of assemblies) {
      for (const name of assembly.typeNames)
        this.add(name, () => [assembly.findDefinedType(name)].find((type) => type?.isVisible));
    }
    return this;
  }

  hasNamespace(name: string): boolean {
    return this.#namespaces.has(name) || [...this.#namespaces.keys()].some((each) => each.startsWith(`${name}.`));
  }

  namesIn(namespace: string): string[] {
    return [...(this.#namespaces.get(namespace)?.keys() ?? [])];
  }

  find(namespace: string, name: string): DefinedType | undefined {
    return this.#namespaces.get(namespace)?.get(name)?.();
  }
}

const frameworkIndexes = new WeakMap<Framework, TypeIndex>();
const extensionsByIndex = new WeakMap<TypeIndex, Map<string, Type[]>>();

/** The namespaces and types that a text can name without qualifying them. */
export class Imports {
  readonly namespaces = new Set(implicitUsings);
  readonly staticTypes: Type[] = [];
  readonly aliases = new Map<string, Type | Namespace>();
  readonly #own: TypeIndex;

  /** `others` can be named too, wherever they come from. */
  constructor(
    readonly universe: TypeUniverse,
    others: readonly Type[],
  ) {
    this.#own = new TypeIndex().addAll(universe.references.listed);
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

  extensionMethods(name: string): MethodInfo[] {
    const holders = [...this.namespaces].flatMap((namespace) =>
      [this.#own, this.#framework].flatMap((index) => extensionHolders(index, namespace)),
    );
    return [...new Set([...holders, ...this.staticTypes])].flatMap(({ declared }) =>
      declared.methods.filter((each) => each.name === name && isExtension(each)),
    );
  }

  extensionNames(): string[] {
    const holders = [...this.namespaces].flatMap((namespace) =>
      [this.#own, this.#framework].flatMap((index) => extensionHolders(index, namespace)),
    );
    return holders.flatMap(({ declared }) => declared.methods.filter(isExtension).map(({ name }) => name));
  }

  /** Offers what is spelt like `name` in a namespace, or else among `others` and the imported types. */
  suggest(name: string, within: Namespace | null, others: readonly string[] = []): string {
    const namespaces = within ? [within.name] : ["", ...this.namespaces];
    const types = namespaces
      .flatMap((each) => [...this.#own.namesIn(each), ...this.#framework.namesIn(each)])
      .map((each) => each.replace(/`\d+$/, ""));
    const { listed, framework } = this.universe.references;
    const elsewhere = [...listed, ...framework.assemblies]
      .flatMap(({ typeNames }) => [...typeNames])
      .filter((each) => each.replace(/`\d+$/, "").endsWith(`.${name}`));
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
    return getOrAdd(frameworkIndexes, this.universe.references.framework, ({ assemblies }) =>
      new TypeIndex().addAll(assemblies),
    );
  }
}

function extensionHolders(index: TypeIndex, namespace: string): Type[] {
  const holdsExtensions = (type: DefinedType | undefined): type is DefinedType =>
    !!type && isStaticClass(type) && hasAttribute(type, extensionAttribute);
  const known = getOrAdd(extensionsByIndex, index, () => new Map<string, Type[]>());
  return getOrAdd(known, namespace, () =>
    index
      .namesIn(namespace)
      .map((name) => index.find(namespace, name))
      .filter(holdsExtensions),
  );
}

export function isExtension(method: MethodInfo): boolean {
  return method.isPublic && method.isStatic && hasAttribute(method.data, extensionAttribute);
}
