import { readSync, writeSync } from "node:fs";

// A standard stream can be non-blocking: Node makes it so when it opens it, and a parent process may have too.

const longestPause = 20;
const sleeper = new Int32Array(new SharedArrayBuffer(4));

function whenReady(transfer: () => number): number {
  for (let pause = 0.05; ; pause = Math.min(pause * 2, longestPause)) {
    try {
      return transfer();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows reports the end of a pipe as an error.
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(sleeper, 0, 0, pause);
    }
  }
}

/** Waits for input, and gives the number of bytes read: 0 at its end. */
export function readInput(into: Uint8Array): number {
  return whenReady(() => readSync(0, into));
}

export function readAllInput(): Uint8Array {
  const chunk = Buffer.alloc(1 << 16);
  const parts: Buffer[] = [];
  for (let count = readInput(chunk); count > 0; count = readInput(chunk))
    parts.push(Buffer.from(chunk.subarray(0, count)));
  return Buffer.concat(parts);
}

export function writeOutput(bytes: Uint8Array): void {
  for (let sent = 0; sent < bytes.length; ) sent += whenReady(() => writeSync(1, bytes, sent));
}
