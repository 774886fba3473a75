import { LookupError, NotAnAssemblyError, present } from "../support/errors.ts";
import { type AssemblyFile, platform, type ResolvedReferences } from "../support/platform.ts";
import type { Framework } from "./framework.ts";
import { type AssemblyResolver, LoadedAssembly } from "./loaded-assembly.ts";
import type { TypeUniverseOptions } from "./universe.ts";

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
