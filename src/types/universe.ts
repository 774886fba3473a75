import { LookupError } from "../support/errors.ts";
import { didYouMean } from "../support/near-matches.ts";
import { type AssemblyFile, platform } from "../support/platform.ts";
import type { DefinedType } from "./defined-type.ts";
import { type Framework, sharedFramework } from "./framework.ts";
import { type AssemblyResolver, LoadedAssembly } from "./loaded-assembly.ts";
import type { Type } from "./type.ts";
import { parseTypeName } from "./type-parser.ts";

/** The assemblies that a `TypeUniverse` reads. */
export interface TypeUniverseOptions {
  /** Assemblies to add to the framework's, as paths or as bytes. Their dependencies are looked for beside them. */
  readonly references?: readonly (string | Uint8Array)[];
  /** @internal Assemblies that are open already. */
  readonly loaded?: readonly LoadedAssembly[];
}

export function fileOf(source: string | Uint8Array): AssemblyFile {
  return typeof source === "string" ? platform().readAssembly(source) : { bytes: source, location: null };
}

/** A user's assemblies, and the neighbours that they have needed so far, on top of a framework. */
export class References implements AssemblyResolver {
  readonly listed: readonly LoadedAssembly[];
  readonly #byName = new Map<string, LoadedAssembly>();

  constructor(
    readonly framework: Framework,
    files: readonly (AssemblyFile | LoadedAssembly)[],
  ) {
    this.listed = files.map((file) => (file instanceof LoadedAssembly ? file : this.#add(file)));
  }

  resolve(name: string, requester?: LoadedAssembly): LoadedAssembly | undefined {
    const known = this.#byName.get(name.toLowerCase()) ?? this.framework.resolve(name);
    if (known) return known;
    for (const { file } of requester ? [requester, ...this.listed] : this.listed) {
      const neighbour = file.location ? platform().readNeighbour(file.location, name) : undefined;
      if (neighbour) return this.#add(neighbour);
    }
    return undefined;
  }

  #add(file: AssemblyFile): LoadedAssembly {
    const assembly = new LoadedAssembly(file, this);
    const key = assembly.name.toLowerCase();
    const earlier = this.#byName.get(key);
    if (!earlier) this.#byName.set(key, assembly);
    return earlier ?? assembly;
  }
}

/** The types that trees can use: the framework's, and those of the given assemblies. */
export class TypeUniverse {
  /** @internal */
  readonly references: References;

  constructor(options: TypeUniverseOptions = {}) {
    const { references = [], loaded = [] } = options;
    this.references = new References(sharedFramework(), [...references.map(fileOf), ...loaded]);
  }

  /** A type by its full name in C#'s notation: `System.Collections.Generic.List<int>`, `int?[]`, `System.Func<,>`. */
  get(name: string): Type {
    return parseTypeName(name, (segments) => this.#findNested(segments) ?? this.#fail(segments.join(".")));
  }

  /** @internal A type as JSON names it. It may have moved to another assembly since. */
  findIn(assembly: string, fullName: string): DefinedType | undefined {
    return this.references.resolve(assembly)?.findType(fullName) ?? this.find(fullName);
  }

  /** @internal A type by its reflection name. */
  find(fullName: string): DefinedType | undefined {
    for (const assembly of this.references.listed) {
      const type = assembly.findType(fullName);
      if (type) return type;
    }
    return this.references.framework.find(fullName);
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
    const { listed, framework } = this.references;
    const hint = didYouMean(
      name,
      [...listed, ...framework.assemblies].flatMap((assembly) => [...assembly.typeNames]),
    );
    throw new LookupError(`There is no type ${name}.${hint || " If it is in a DLL, add that to the references."}`);
  }
}
