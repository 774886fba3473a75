import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileError, writeAtomically } from "./files.ts";

function cacheRoot(): string {
  const { ILEX_CACHE, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (ILEX_CACHE) return resolve(ILEX_CACHE);
  if (process.platform === "win32" && LOCALAPPDATA) return join(LOCALAPPDATA, "ilex");
  return join(
    process.platform === "darwin" ? join(homedir(), "Library", "Caches") : XDG_CACHE_HOME || join(homedir(), ".cache"),
    "ilex",
  );
}

/** A name in the cache, for something that `key` determines. */
export function cacheName(kind: string, ...key: readonly (string | Uint8Array)[]): string {
  const hash = key.reduce((all, part) => all.update(part).update("\0"), createHash("sha256"));
  return `${kind}-${hash.digest("hex").slice(0, 16)}`;
}

/** Does some work in a new folder of the cache, and then removes that. */
export function inWorkspace<Result>(work: (folder: string) => Result): Result {
  let folder: string;
  try {
    mkdirSync(cacheRoot(), { recursive: true, mode: 0o700 });
    folder = mkdtempSync(join(cacheRoot(), "work-"));
  } catch (error) {
    throw fileError("write Ilex's cache, which ILEX_CACHE can move, in", cacheRoot(), error);
  }
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** What `make` gave before, in any process, if that is still current; or else what it gives now. */
export function remembered<Value>(name: string, isCurrent: (value: Value) => boolean, make: () => Value): Value {
  const path = join(cacheRoot(), `${name}.json`);
  try {
    const known: Value = JSON.parse(readFileSync(path, "utf8"));
    if (isCurrent(known)) return known;
  } catch {
    // A note that is missing or damaged is written anew.
  }
  const value = make();
  writeAtomically(path, Buffer.from(JSON.stringify(value)));
  return value;
}

/**
 * A folder in the user's cache. It is filled under another name and then renamed,
 * so processes that fill it at once need no lock, and one that is killed leaves nothing half done.
 */
export class CacheEntry {
  readonly path: string;

  constructor(
    name: string,
    readonly requiredFiles: readonly string[],
  ) {
    this.path = join(cacheRoot(), name);
  }

  get isComplete(): boolean {
    return this.requiredFiles.every((file) => existsSync(join(this.path, file)));
  }

  /** Gives the entry's path. If it is not complete, `fill` works in a new folder, and returns the part to keep. */
  ensure(fill: (workspace: string) => string): string {
    if (!this.isComplete) inWorkspace((workspace) => this.#publish(fill(workspace)));
    return this.path;
  }

  #publish(filled: string): void {
    for (let attempt = 0; !this.isComplete; attempt++) {
      try {
        renameSync(filled, this.path);
        return;
      } catch (error) {
        if (attempt > 2) throw fileError("write", this.path, error);
        // Something is there already: another process's work, or an entry that has lost files.
        if (!this.isComplete) rmSync(this.path, { recursive: true, force: true });
      }
    }
  }
}
