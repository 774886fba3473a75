import { type ChildProcessByStdio, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const workFolder = join(root, ".cache", "bench");
mkdirSync(workFolder, { recursive: true });

/** A process that stays warm, and takes a measurement whenever it is sent the name of one. */
export class Peer {
  readonly #process: ChildProcessByStdio<Writable, Readable, null>;
  readonly #replies: AsyncIterator<string>;

  constructor(program: string, args: readonly string[]) {
    this.#process = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
    this.#replies = createInterface(this.#process.stdout)[Symbol.asyncIterator]();
  }

  async ask<Reply = number>(request: string): Promise<Reply> {
    this.#process.stdin.write(`${request}\n`);
    const { done, value } = await this.#replies.next();
    if (done) throw new Error(`${this.#process.spawnargs.join(" ")} stopped when asked for ${request}.`);
    return JSON.parse(value);
  }

  async close(): Promise<void> {
    this.#process.stdin.end();
    await once(this.#process, "exit");
  }
}

let isBuilt = false;

/** Starts the C# program in Peers/. */
export function dotnetPeer(...args: string[]): Peer {
  const build = ["build", join(root, "bench", "Peers"), "-c", "Release", "--artifacts-path", workFolder];
  if (!isBuilt) execFileSync("dotnet", [...build, "--disable-build-servers"], { encoding: "utf8" });
  isBuilt = true;
  return new Peer("dotnet", [join(workFolder, "bin", "Peers", "release", "Peers.dll"), ...args]);
}
