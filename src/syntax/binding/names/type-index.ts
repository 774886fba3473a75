import { getOrAdd } from "../../../support/collections.ts";
import type { Catalogue } from "../../../support/platform.ts";
import { holdsExtensions } from "../../../types/catalogue.ts";
import type { DefinedType } from "../../../types/defined-type.ts";
import type { Framework } from "../../../types/framework.ts";
import type { LoadedAssembly } from "../../../types/loaded-assembly.ts";

/** The public types of some assemblies, by namespace and then by name. */
export abstract class TypeIndex {
  protected abstract readonly namespaces: ReadonlyMap<string, unknown>;
  readonly #holders = new Map<string, DefinedType[]>();

  abstract namesIn(namespace: string): string[];
  abstract find(namespace: string, name: string): DefinedType | undefined;

  /** Of the types that have this name in any namespace, whatever their arity. */
  fullNamesOf(name: string): string[] {
    return [...this.namespaces.keys()].flatMap((namespace) =>
      this.namesIn(namespace)
        .filter((each) => namespace && each.replace(/`\d+$/, "") === name)
        .map((each) => `${namespace}.${each}`),
    );
  }

  namespacesIn(outer: string): string[] {
    const prefix = outer && `${outer}.`;
    const inside = [...this.namespaces.keys()].filter((each) => each.startsWith(prefix));
    return inside.map((each) => each.slice(prefix.length).replace(/\..*/, ""));
  }

  hasNamespace(name: string): boolean {
    return this.namespaces.has(name) || [...this.namespaces.keys()].some((each) => each.startsWith(`${name}.`));
  }

  /** The classes that have extension methods. Given a method's name, it may leave out those that lack it. */
  extensionHolders(namespace: string, _method?: string): DefinedType[] {
    // Text can name any number of namespaces that do not exist.
    if (!this.namespaces.has(namespace)) return [];
    return getOrAdd(this.#holders, namespace, () =>
      this.namesIn(namespace)
        .flatMap((name) => this.find(namespace, name) ?? [])
        .filter(holdsExtensions),
    );
  }
}

/** Made by opening each assembly. */
export class ScannedIndex extends TypeIndex {
  protected readonly namespaces = new Map<string, Map<string, () => DefinedType | undefined>>();

  add(fullName: string, load: () => DefinedType | undefined): void {
    const dot = fullName.lastIndexOf(".");
    const namespace = fullName.slice(0, Math.max(dot, 0));
    const types = getOrAdd(this.namespaces, namespace, () => new Map());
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

  namesIn(namespace: string): string[] {
    return [...(this.namespaces.get(namespace)?.keys() ?? [])];
  }

  find(namespace: string, name: string): DefinedType | undefined {
    return this.namespaces.get(namespace)?.get(name)?.();
  }
}

class CataloguedIndex extends TypeIndex {
  protected readonly namespaces: ReadonlyMap<string, Catalogue["types"][number][1]>;

  constructor(
    readonly framework: Framework,
    readonly catalogue: Catalogue,
  ) {
    super();
    this.namespaces = new Map(catalogue.types);
  }

  namesIn(namespace: string): string[] {
    return this.namespaces.get(namespace)?.map(([name]) => name) ?? [];
  }

  find(namespace: string, name: string): DefinedType | undefined {
    const assembly = this.namespaces.get(namespace)?.find(([each]) => each === name)?.[1];
    if (!assembly) return undefined;
    // In a running program, that assembly forwards the type to another, and trimming removes such assemblies.
    const fullName = namespace ? `${namespace}.${name}` : name;
    return this.framework.resolve(assembly)?.findType(fullName) ?? this.framework.find(fullName);
  }

  override extensionHolders(namespace: string, method?: string): DefinedType[] {
    if (method === undefined) return super.extensionHolders(namespace);
    const holders = this.catalogue.extensions.find(([name]) => name === method)?.[1] ?? [];
    return holders.flatMap(([own, name]) => (own === namespace && this.find(namespace, name)) || []);
  }
}

const frameworkIndexes = new WeakMap<Framework, TypeIndex>();

export function indexOf(framework: Framework): TypeIndex {
  return getOrAdd(frameworkIndexes, framework, ({ catalogue }) =>
    catalogue ? new CataloguedIndex(framework, catalogue) : new ScannedIndex().addAll(framework.assemblies),
  );
}
