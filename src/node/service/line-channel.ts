import { readSync, writeSync } from "node:fs";

const newline = 0x0a;

/** Lines of JSON on standard input and output. It blocks, so that a look-up in mid-compile can ask the other side. */
export class LineChannel {
  readonly #chunk = Buffer.alloc(1 << 16);
  #unread = Buffer.alloc(0);

  /** Undefined once the other side has gone. */
  receive(): unknown {
    const parts: Buffer[] = [];
    while (!this.#unread.includes(newline)) {
      parts.push(Buffer.from(this.#unread));
      const count = readSync(0, this.#chunk);
      if (count === 0) return undefined;
      this.#unread = this.#chunk.subarray(0, count);
    }
    const end = this.#unread.indexOf(newline);
    const line = Buffer.concat([...parts, this.#unread.subarray(0, end)]);
    this.#unread = this.#unread.subarray(end + 1);
    return JSON.parse(line.toString());
  }

  send(message: object): void {
    const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
    for (let sent = 0; sent < bytes.length; ) sent += writeSync(1, bytes, sent);
  }
}
