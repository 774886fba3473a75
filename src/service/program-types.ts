import { type Naming, portableNames, type TypeFinder } from "../expressions/json/references.ts";
import type { Token } from "../spec/tables.ts";
import { getOrAdd } from "../support/collections.ts";
import { present } from "../support/errors.ts";
import type { DefinedType } from "../types/defined-type.ts";
import { sharedFramework } from "../types/framework.ts";
import { type AssemblyResolver, LoadedAssembly } from "../types/loaded-assembly.ts";
import type { LoadedType } from "../types/loaded-type.ts";
import type { Program, SourceId } from "./program.ts";

/** How much is kept of the metadata that the program may have unloaded since. */
const mostTransient = { sources: 256, bytes: 32 << 20 };

/**
 * The types of a running program. They go by metadata tokens, since its assemblies may share names, and its types may
 * have none that is of use. host/Ilex/Metadata/ProgramNames.cs is the other side.
 */
export class ProgramTypes implements AssemblyResolver, TypeFinder {
  readonly framework = sharedFramework();
  readonly #opened = new Map<SourceId, LoadedAssembly | null>();
  readonly #ids = new Map<LoadedAssembly, SourceId>();
  readonly #transient = { sources: 0, bytes: 0 };

  constructor(readonly program: Program) {}

  /** Types refer to each other, so they can only be forgotten all together, by starting afresh. */
  get isOverfull(): boolean {
    return this.#transient.sources > mostTransient.sources || this.#transient.bytes > mostTransient.bytes;
  }

  /** Whether it holds metadata that can change: a stand-in is written anew each time that it is asked for. */
  get mayBeStale(): boolean {
    return this.#transient.sources > 0;
  }

  readonly naming: Naming = {
    nameOf: (definition) => {
      const { token, assembly } = definition as LoadedType;
      return { name: String(token), assembly: this.#ids.get(assembly) ?? assembly.name };
    },
    // The methods of arrays have no tokens.
    signatureOf: (member) => ("token" in member.data ? String(member.data.token) : portableNames.signatureOf(member)),
  };

  findIn(source: SourceId, token: string): DefinedType | undefined {
    return this.open(source)?.typeDefinition(Number(token));
  }

  open(source: SourceId): LoadedAssembly | undefined {
    if (source[0] !== "#" && source[0] !== "~") return this.framework.resolve(source);
    return getOrAdd(this.#opened, source, this.#read) ?? undefined;
  }

  follow(reference: Token, requester: LoadedAssembly): DefinedType | undefined {
    const type = this.program.referencedType(present(this.#ids.get(requester)), reference);
    return type && this.findIn(type.assembly, type.name);
  }

  /** What the program could not follow, a name cannot find. */
  resolve(): undefined {
    return undefined;
  }

  readonly #read = (source: SourceId): LoadedAssembly | null => {
    const bytes = this.program.metadata(source);
    if (!bytes) return null;
    const assembly = new LoadedAssembly({ bytes, location: null, isMetadata: true }, this);
    this.#ids.set(assembly, source);
    if (source[0] === "~") {
      this.#transient.sources++;
      this.#transient.bytes += bytes.length;
    }
    return assembly;
  };
}
