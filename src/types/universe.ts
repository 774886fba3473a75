import { LookupError, NotAnAssemblyError, present } from "../support/errors.ts";
import { didYouMean } from "../support/near-matches.ts";
import { type AssemblyFile, platform, type ResolvedReferences } from "../support/platform.ts";
import type { DefinedType } from "./defined-type.ts";
import { type Framework, sharedFramework } from "./framework.ts";
import { type AssemblyResolver, LoadedAssembly } from "./loaded-assembly.ts";
import type { Type } from "./type.ts";
import { parseTypeName } from "./type-parser.ts";

/** The assemblies that a `TypeUniverse` reads. */
export interface TypeUniverseOptions {
  /** Assemblies to add to the framework's, as paths or as bytes, or projects to build. Each brings its dependencies. */
  readonly references?: readonly (string | Uint8Array)[];
  /** NuGet packages, as `NodaTime@3.3.7`. */
  readonly packages?: readonly string[];
  /** @internal Assemblies that are open already. */
  readonly loaded?: readonly LoadedAssembly[];
}

export function fileOf(source: string | Uint8Array): AssemblyFile {
  return typeof source === "string" ? platform().readAssembly(source) : { bytes: source, location: null };
}

/** Opens references and packages on top of a framework. The given ones are listed first, in their order. */
export function openReferences(framework: Framework, options: TypeUniverseOptions): References {
  const { references = [], packages = [], loaded = [] } = options;
  const paths = references.filter((each) => typeof each === "string");
  const { given, brought } = resolveReferences(paths, packages);
  const files = references.map((each) =>
    typeof each === "string" ? present(given[paths.indexOf(each)]) : fileOf(each),
  );
  return new References(framework, [...files, ...loaded], brought);
}

function resolveReferences(paths: readonly string[], packages: readonly string[]): ResolvedReferences {
  const resolved = paths.length + packages.length > 0 ? platform().resolveReferences?.(paths, packages) : undefined;
  if (!resolved && packages.length > 0) throw new LookupError("Packages can be restored only under Node.");
  return resolved ?? { given: paths.map(fileOf), brought: [] };
}

/** A user's assemblies, and the neighbours that they have needed so far, on top of a framework. */
export class References implements AssemblyResolver {
  readonly listed: readonly LoadedAssembly[];
  readonly #byName = new Map<string, LoadedAssembly>();

  /** What is `brought` gives way to a file of its name, and to the framework's, unless that is older. */
  constructor(
    readonly framework: Framework,
    files: readonly (AssemblyFile | LoadedAssembly)[],
    private readonly brought: readonly AssemblyFile[] = [],
  ) {
    const open = (file: AssemblyFile) => new LoadedAssembly(file, this);
    const given = files.map((file) => (file instanceof LoadedAssembly ? file : this.#add(open(file))));
    for (const assembly of given) this.#add(assembly);
    const wanted = brought.flatMap((file) => ifAssembly(() => open(file))).filter((each) => this.#lacks(each));
    this.listed = [...given, ...wanted.map((each) => this.#add(each))];
  }

  resolve(name: string, requester?: LoadedAssembly): LoadedAssembly | undefined {
    const known = this.#byName.get(name.toLowerCase()) ?? this.framework.resolve(name);
    if (known) return known;
    for (const { file } of requester ? [requester, ...this.listed] : this.listed) {
      const neighbour = file.location ? platform().readNeighbour(file.location, name) : undefined;
      if (neighbour) return this.#add(new LoadedAssembly(neighbour, this));
    }
    return undefined;
  }

  /** These assemblies opened anew on another framework, with all that they need there and that it lacks. */
  neededOn(framework: Framework): LoadedAssembly[] {
    const there = new References(
      framework,
      this.listed.map(({ file }) => file),
      this.brought,
    );
    const needed = new Set(there.listed);
    for (const assembly of needed) {
      const found = assembly.references.flatMap(({ name }) => there.resolve(name, assembly) ?? []);
      for (const each of found) if (each.resolver === there) needed.add(each);
    }
    return [...needed];
  }

  #lacks({ name, version }: LoadedAssembly): boolean {
    if (this.#byName.has(name.toLowerCase())) return false;
    const own = this.framework.resolve(name)?.version;
    const differences = version.map((part, index) => part - (own?.[index] ?? -1));
    return (differences.find((each) => each !== 0) ?? 0) > 0;
  }

  #add(assembly: LoadedAssembly): LoadedAssembly {
    const key = assembly.name.toLowerCase();
    const earlier = this.#byName.get(key);
    if (!earlier) this.#byName.set(key, assembly);
    return earlier ?? assembly;
  }
}

/** A package can have a native DLL among its assemblies. */
function ifAssembly(open: () => LoadedAssembly): LoadedAssembly[] {
  try {
    return [open()];
  } catch (error) {
    if (error instanceof NotAnAssemblyError) return [];
    throw error;
  }
}

/** The types that trees can use: the framework's, and those of the given assemblies. */
export class TypeUniverse {
  /** @internal */
  readonly references: References;

  constructor(options: TypeUniverseOptions = {}) {
    this.references = openReferences(sharedFramework(), options);
  }

  /** A type by its full name in C#'s notation: `System.Collections.Generic.List<int>`, `int?[]`, `System.Func<,>`. */
  get(name: string): Type {
    return parseTypeName(name, (segments) => this.#findNested(segments) ?? this.#fail(segments.join(".")));
  }

  /** @internal A type as JSON names it. It may have moved to another assembly since. */
  findIn(assembly: string, fullName: string): DefinedType | undefined {
    return this.references.resolve(assembly)?.findType(fullName) ?? this.find(fullName);
  }

  /** @internal */
  adviceFor(assembly: string, fullName: string): string | undefined {
    return this.references.resolve(assembly) && (this.#nearMatches(fullName) || ` ${assembly} does not have it.`);
  }

  /** @internal A type by its reflection name. Libraries hide their own copies of public types, and those come last. */
  find(fullName: string): DefinedType | undefined {
    let hidden: DefinedType | undefined;
    for (const assembly of this.references.listed) {
      const type = assembly.findType(fullName);
      if (type?.isVisible) return type;
      hidden ??= type;
    }
    const shared = this.references.framework.find(fullName);
    return shared?.isVisible ? shared : (hidden ?? shared);
  }

  /** A dot can end a namespace or an enclosing type. */
  #findNested(segments: string[]): Type | undefined {
    for (let outer = segments.length; outer > 0; outer--) {
      const type = this.find([segments.slice(0, outer).join("."), ...segments.slice(outer)].join("+"));
      if (type) return type;
    }
    return undefined;
  }

  #fail(name: string): never {
    const hint = this.#nearMatches(name) || " If it is in a DLL, add that to the references.";
    throw new LookupError(`There is no type ${name}.${hint}`);
  }

  #nearMatches(name: string): string {
    const { listed, framework } = this.references;
    const names = [...listed, ...framework.assemblies].flatMap((assembly) => [...assembly.typeNames]);
    return didYouMean(name, names);
  }
}
