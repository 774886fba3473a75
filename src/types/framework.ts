import { getOrAdd, lazy } from "../support/collections.ts";
import { LookupError, NotAnAssemblyError, present } from "../support/errors.ts";
import { type AssemblyFolder, type Catalogue, platform } from "../support/platform.ts";
import type { DefinedType } from "./defined-type.ts";
import { type AssemblyResolver, LoadedAssembly } from "./loaded-assembly.ts";

/** The assemblies that can define System.Object. In any one framework, the others are absent or forward to it. */
const coreLibraryNames = ["System.Private.CoreLib", "System.Runtime", "netstandard", "mscorlib"];

/** A complete set of base libraries, each opened when a look-up first reaches it. */
export class Framework implements AssemblyResolver {
  readonly #folder: AssemblyFolder;
  readonly #namesInLowerCase: ReadonlyMap<string, string>;
  readonly #assemblies = new Map<string, LoadedAssembly | null>();
  readonly #types = new Map<string, DefinedType>();

  constructor(folder: AssemblyFolder) {
    this.#folder = folder;
    this.#namesInLowerCase = new Map(folder.names.map((name) => [name.toLowerCase(), name]));
  }

  get framework(): Framework {
    return this;
  }

  get coreLibrary(): LoadedAssembly {
    return this.#coreLibrary();
  }

  readonly #coreLibrary = lazy(() => {
    for (const name of coreLibraryNames) {
      const assembly = this.resolve(name);
      if (assembly?.defines("System.Object")) return assembly;
    }
    throw new LookupError("The folder of reference assemblies has no core library: none defines System.Object.");
  });

  get catalogue(): Catalogue | undefined {
    return this.#folder.catalogue?.();
  }

  /** The name of the assembly that has one of these types at run time. */
  homeOf(type: DefinedType): string {
    if (type.declaringType) return this.homeOf(type.declaringType);
    const { name } = present(type.assembly);
    return this.#folder.homeOf?.(name, type.fullName) ?? name;
  }

  get assemblies(): LoadedAssembly[] {
    return this.#folder.names.flatMap((name) => this.resolve(name) ?? []);
  }

  resolve(name: string): LoadedAssembly | undefined {
    const known = this.#namesInLowerCase.get(name.toLowerCase());
    return known === undefined ? undefined : (getOrAdd(this.#assemblies, known, this.#open) ?? undefined);
  }

  readonly #open = (name: string): LoadedAssembly | null => {
    try {
      return new LoadedAssembly(this.#folder.read(name), this);
    } catch (error) {
      if (error instanceof NotAnAssemblyError) return null;
      throw error;
    }
  };

  /** A type by its reflection name. A public one wins over an internal one of the same name. */
  find(fullName: string): DefinedType | undefined {
    let found = this.#types.get(fullName);
    if (found) return found;
    for (const candidate of this.#candidates(fullName)) {
      found = candidate?.isVisible ? candidate : (found ?? candidate);
      if (found?.isVisible) break;
    }
    if (found) this.#types.set(fullName, found);
    return found;
  }

  get(fullName: string): DefinedType {
    const type = this.find(fullName);
    if (!type) throw new LookupError(`The framework has no type ${fullName}.`);
    return type;
  }

  /** The likeliest come first, since opening an assembly can mean that a running program must load it. */
  *#candidates(fullName: string): Iterable<DefinedType | undefined> {
    yield this.coreLibrary.findDefinedType(fullName);
    const home = this.#cataloguedHome(fullName);
    if (home) yield this.resolve(home)?.findType(fullName);
    for (const name of this.#namesLike(fullName)) yield this.resolve(name)?.findDefinedType(fullName);
  }

  #cataloguedHome(fullName: string): string | undefined {
    const [, namespace = "", name] = /^(?:([^+]*)\.)?([^+]*)/.exec(fullName) ?? [];
    return this.catalogue?.types.find(([each]) => each === namespace)?.[1].find(([each]) => each === name)?.[1];
  }

  /** Assemblies are mostly named after their namespaces. */
  #namesLike(fullName: string): string[] {
    const wanted = fullName.split(".");
    const likeness = (name: string) => {
      const segments = name.split(".");
      const differing = segments.findIndex((segment, index) => segment !== wanted[index]);
      return differing < 0 ? segments.length + 0.5 : differing;
    };
    return this.#folder.names.toSorted((a, b) => likeness(b) - likeness(a));
  }
}

const frameworks = new WeakMap<AssemblyFolder, Framework>();

export function frameworkIn(folder: AssemblyFolder): Framework {
  return getOrAdd(frameworks, folder, () => new Framework(folder));
}

/** The framework that every universe and every tree shares. */
export const sharedFramework = lazy(() => frameworkIn(platform().framework()));
