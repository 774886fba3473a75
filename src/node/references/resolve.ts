import { basename, resolve } from "node:path";
import type { ResolvedReferences } from "../../support/platform.ts";
import { compareVersions } from "../system/dotnet.ts";
import { readAssembly } from "../system/files.ts";
import { type Asset, foldersOf } from "./assets.ts";
import { dependencyAssets } from "./deps-file.ts";
import { packageAssets } from "./packages.ts";
import { assemblyOf } from "./projects.ts";

export function resolveReferences(paths: readonly string[], packages: readonly string[]): ResolvedReferences {
  const locations = paths.map(assemblyOf);
  const given = locations.map(readAssembly);
  const assets = [
    ...packageAssets(packages, process.cwd()),
    ...locations.flatMap((location) => dependencyAssets(resolve(location))),
  ].sort((a, b) => compareVersions(b.version, a.version));

  // Of two versions of one file the later is taken, as NuGet would, but a file that the user named comes before both.
  const nameOf = (path: string) => basename(path).toLowerCase();
  const taken = new Set(locations.map(nameOf));
  const isFirst = ({ path }: Asset) => taken.size < taken.add(nameOf(path)).size;
  const brought = assets.filter((asset) => asset.kind === "assembly" && isFirst(asset));
  const folders = foldersOf(assets);
  return {
    given: given.map((file) => ({ ...file, folders })),
    brought: brought.map(({ path }) => ({ ...readAssembly(path), folders })),
  };
}
