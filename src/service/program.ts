import type { Token } from "../spec/tables.ts";

/** The line to a .NET program. It blocks, so that a look-up in mid-compile can ask the other side. */
export interface Channel {
  send(text: string): void;
  /** Undefined once the other side has gone. */
  receiveText(): string | undefined;
  receiveBytes(): Uint8Array | undefined;
}

/**
 * The number that a program gives to some metadata: that of a module, or a stand-in for a type or a method that has
 * none. It starts with ~ for a stand-in or what can be unloaded, and otherwise with #. For an assembly of the
 * framework, it is the simple name.
 */
export type SourceId = string;

/** What the compiler can ask of a program. host/Ilex/Engines/Answers.cs is the other side. */
export class Program {
  constructor(readonly channel: Channel) {}

  metadata(source: SourceId): Uint8Array | undefined {
    return this.#bytes({ ask: "metadata", source });
  }

  /** The type that a TypeRef is bound to, if the program can load it. */
  referencedType(source: SourceId, token: Token): { name: string; assembly: SourceId } | undefined {
    return this.#json({ ask: "type", source, token });
  }

  /** The reference assemblies of a target, from inside Ilex.dll. */
  profile(target: string): Uint8Array | undefined {
    return this.#bytes({ ask: "profile", target });
  }

  /** The paths of the DLLs in a folder of reference assemblies, by name. */
  folder(path: string): Record<string, string> | undefined {
    return this.#json({ ask: "folder", path });
  }

  file(path: string): Uint8Array | undefined {
    return this.#bytes({ ask: "file", path });
  }

  /** An empty answer means that there is no such thing. */
  #bytes(question: object): Uint8Array | undefined {
    this.channel.send(JSON.stringify(question));
    const bytes = this.channel.receiveBytes();
    return bytes?.length ? bytes : undefined;
  }

  #json<Answer>(question: object): Answer | undefined {
    this.channel.send(JSON.stringify(question));
    const text = this.channel.receiveText();
    return text ? JSON.parse(text) : undefined;
  }
}
