import { sha256 } from "@noble/hashes/sha2";
import { readProfile } from "../image/profile.ts";
import { getOrAdd } from "../support/collections.ts";
import { IlexError, LookupError, NotAnAssemblyError, present } from "../support/errors.ts";
import type { AssemblyFolder, Platform } from "../support/platform.ts";
import type { Program } from "./program.ts";

/** The program's first message. */
export interface Greeting {
  /** The simple names of its framework's assemblies, which need not all be there. */
  readonly framework: readonly string[];
  /** The target that is most like its framework. */
  readonly runtime: string;
  /** The targets that it has profiles of. */
  readonly targets: readonly string[];
}

/** The target of code that is to run in the program itself. No folder can have this name. */
export const runningTarget = "\0running";

/** A platform with no files of its own: all that the compiler reads comes from the program. */
export function platformOf(program: Program, { framework, runtime, targets }: Greeting): Platform {
  const profiles = new Map<string, AssemblyFolder>();
  const profile = (target: string) => getOrAdd(profiles, target, () => readProfile(present(program.profile(target))));
  // Trees made by .NET use the runtime's internals, which reference assemblies lack.
  const running: AssemblyFolder = {
    names: framework,
    read(name) {
      const bytes = program.metadata(name);
      if (!bytes) throw new NotAnAssemblyError(`The program has no assembly ${name}.`);
      return { bytes, location: null, isMetadata: true };
    },
    catalogue: () => present(profile(runtime).catalogue)(),
  };
  const noFiles = () => {
    throw new IlexError("The compiler of a .NET program has no files.");
  };
  return {
    readAssembly: noFiles,
    readNeighbour: () => undefined,
    writeFile: noFiles,
    sha256,
    framework: () => running,
    referenceAssemblies(target) {
      if (target === runningTarget) return running;
      return targets.includes(target) ? profile(target) : folderAt(target, program, targets);
    },
  };
}

function folderAt(path: string, program: Program, targets: readonly string[]): AssemblyFolder {
  const paths = program.folder(path);
  if (!paths)
    throw new LookupError(
      `There is no target ${path}. Use ${targets.join(", ")}, or a folder of reference assemblies.`,
    );
  return {
    names: Object.keys(paths),
    read(name) {
      const location = present(paths[name]);
      const bytes = program.file(location);
      if (!bytes) throw new IlexError(`Cannot read ${location}.`);
      return { bytes, location };
    },
  };
}
