import { IlexError } from "./errors.ts";

/** A set of assemblies, by simple name, whose bytes are read on demand. */
export interface AssemblyFolder {
  readonly names: readonly string[];
  read(name: string): AssemblyFile;
  /** Spares a search for a name from opening every assembly. */
  readonly catalogue?: () => Catalogue;
  /** The runtime's assembly that defines an outermost type, which a reference assembly only stands for. */
  readonly homeOf?: (assembly: string, fullName: string) => string;
}

type Entries<Value> = readonly (readonly [string, Value])[];

/** Where the public types of some assemblies are. */
export interface Catalogue {
  /** By namespace: the name of each type, and that of its assembly. */
  readonly types: Entries<Entries<string>>;
  /** By the name of an extension method: the namespace and name of each class that has one. */
  readonly extensions: Entries<Entries<string>>;
}

export const defaultTarget = "net10.0";
/** Assemblies that were built for it can be inspected, but it is no target to compile for. */
export const lastNetFramework = ".NETFramework,Version=v4.8.1";

export interface AssemblyFile {
  readonly bytes: Uint8Array;
  /** The full path, if the bytes came from a file. */
  readonly location: string | null;
  /** Whether the bytes are the metadata alone, as a running program has it. */
  readonly isMetadata?: boolean;
  /** Where the native libraries and the translations of its packages are. */
  readonly folders?: readonly string[];
}

export interface ResolvedReferences {
  /** One for each path. */
  readonly given: readonly AssemblyFile[];
  /** Those of the packages, and all that these and the given ones depend on. */
  readonly brought: readonly AssemblyFile[];
}

/** What the compiler needs from its surroundings. The entry point for Node supplies it. */
export interface Platform {
  readAssembly(path: string): AssemblyFile;
  /** The assembly of this name in the folder of the file at `location`. */
  readNeighbour(location: string, name: string): AssemblyFile | undefined;
  /** Builds projects and restores packages. Absent where there is no SDK to do so. */
  resolveReferences?(paths: readonly string[], packages: readonly string[]): ResolvedReferences;
  writeFile(path: string, bytes: Uint8Array): void;
  sha256(bytes: Uint8Array): Uint8Array;
  /** The assemblies that trees are built against. */
  framework(): AssemblyFolder;
  /** The reference assemblies of a target framework, or those in a folder. The same target gives the same object. */
  referenceAssemblies(target: string): AssemblyFolder;
}

let installed: Platform | undefined;

export function installPlatform(implementation: Platform): void {
  installed = implementation;
}

export function platform(): Platform {
  if (!installed) throw new IlexError('Ilex has no access to files. Import it through its entry point, "ilex".');
  return installed;
}
