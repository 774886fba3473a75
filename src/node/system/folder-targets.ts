import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import type { AssemblyFolder } from "../../support/platform.ts";
import { assembliesIn } from "./files.ts";

const mostKept = 4;
/** By path, the latest used coming last. */
const kept = new Map<string, { stamp: string; assemblies: AssemblyFolder }>();

/** A folder of reference assemblies. What was read from it is used again, unless its files have changed. */
export function folderTarget(path: string): AssemblyFolder {
  const main = resolve(path);
  const folders = [main, join(main, "Facades")].filter((each) => existsSync(each));
  const stamp = folders.flatMap(stampsIn).join();
  const known = kept.get(main);
  const entry = known?.stamp === stamp ? known : { stamp, assemblies: assembliesIn(...folders) };
  kept.delete(main);
  kept.set(main, entry);
  for (const stale of [...kept.keys()].slice(0, -mostKept)) kept.delete(stale);
  return entry.assemblies;
}

function stampsIn(folder: string): string[] {
  const files = readdirSync(folder).filter((file) => /\.dll$/i.test(file));
  return files.map((file) => {
    const stats = statSync(join(folder, file), { throwIfNoEntry: false });
    return `${file} ${stats?.size} ${stats?.ctimeMs}`;
  });
}
