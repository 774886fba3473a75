import type { Channel } from "../../service/program.ts";
import { readInput, writeOutput } from "../system/blocking-io.ts";

/** Changes whenever the messages do. host/Ilex/Engines/NodeEngine.cs is the other side. */
export const protocol = "2";

const headerSize = 4;

/** Messages on standard input and output, each after its length. */
export class PipeChannel implements Channel {
  readonly #chunk = Buffer.alloc(1 << 16);
  #unread = this.#chunk.subarray(0, 0);

  constructor() {
    // The program skips all before this, which a script that starts Node may have printed.
    writeOutput(Buffer.from(`\0ilex ${protocol}\n`));
  }

  send(text: string): void {
    const bytes = Buffer.from(" ".repeat(headerSize) + text);
    bytes.writeUInt32LE(bytes.length - headerSize);
    writeOutput(bytes);
  }

  receiveText(): string | undefined {
    return this.#receive()?.toString();
  }

  receiveBytes(): Uint8Array | undefined {
    const message = this.#receive();
    return message && new Uint8Array(message);
  }

  /** What it gives is good until the next call. */
  #receive(): Buffer | undefined {
    const header = this.#take(headerSize);
    return header && this.#take(header.readUInt32LE());
  }

  #take(length: number): Buffer | undefined {
    if (this.#unread.length < length) {
      const buffer = length > this.#chunk.length ? Buffer.allocUnsafe(length) : this.#chunk;
      let filled = this.#unread.copy(buffer);
      while (filled < length) {
        const count = readInput(buffer.subarray(filled));
        if (count === 0) return undefined;
        filled += count;
      }
      this.#unread = buffer.subarray(0, filled);
    }
    const taken = this.#unread.subarray(0, length);
    this.#unread = this.#unread.subarray(length);
    return taken;
  }
}
