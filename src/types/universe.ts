import { LookupError } from "../support/errors.ts";
import { didYouMean } from "../support/near-matches.ts";
import type { DefinedType } from "./defined-type.ts";
import { sharedFramework } from "./framework.ts";
import type { LoadedAssembly } from "./loaded-assembly.ts";
import { openReferences, type References } from "./references.ts";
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
