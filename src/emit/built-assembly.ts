import { platform } from "../support/platform.ts";
import type { AssemblyIdentity } from "../types/defined-type.ts";
import type { AssemblyBuilder } from "./assembly-builder.ts";
import type { Definitions } from "./definitions.ts";

export interface WrittenModule {
  readonly bytes: Uint8Array;
  readonly pdb: Uint8Array | null;
  /** The assemblies that it refers to. */
  readonly references: readonly AssemblyIdentity[];
  readonly definitions: Definitions;
}

export interface Build extends WrittenModule {
  readonly builder: AssemblyBuilder;
  readonly isProgram: boolean;
}

/** A finished assembly. */
export class BuiltAssembly {
  /** The simple name, without `.dll`. */
  readonly name: string;
  /** The content of the DLL. */
  readonly bytes: Uint8Array;
  /** The portable PDB, if the assembly was built with `debug`. */
  readonly pdb: Uint8Array | null;
  /** @internal */
  readonly build: Build;

  /** @internal */
  constructor(build: Build) {
    this.name = build.builder.name;
    this.bytes = build.bytes;
    this.pdb = build.pdb;
    this.build = build;
  }

  /**
   * Writes the file. Beside it go the PDB, and for a program the runtimeconfig.json that `dotnet` needs to start it.
   */
  save(path: string): void {
    const { isProgram, builder } = this.build;
    if (isProgram && builder.target.isModern) {
      const [major, minor] = builder.target.framework.coreLibrary.version;
      const framework = { name: "Microsoft.NETCore.App", version: `${major}.${minor}.0` };
      const json = JSON.stringify({ runtimeOptions: { tfm: `net${major}.${minor}`, framework } }, null, 2);
      platform().writeFile(beside(path, ".runtimeconfig.json"), new TextEncoder().encode(`${json}\n`));
    }
    if (this.pdb) platform().writeFile(`${path.replace(/[^\\/]*$/, "")}${this.name}.pdb`, this.pdb);
    platform().writeFile(path, this.bytes);
  }
}

function beside(path: string, extension: string): string {
  return path.replace(/\.(dll|exe)$/i, "") + extension;
}
