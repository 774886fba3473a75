import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { decodeText } from "../../support/decode-text.ts";
import { FormatError } from "../../support/errors.ts";
import { HostError } from "../errors.ts";
import { readBytes } from "../system/files.ts";
import { packagesFolder } from "../system/nuget.ts";
import { type Asset, assetsOf, type Manifest } from "./assets.ts";
import { packageAssets } from "./packages.ts";

interface DepsFile extends Manifest {
  readonly runtimeTarget: { readonly name: string };
}

interface Library {
  /** As `Name/version`. */
  readonly name: string;
  /** Its folder among NuGet's packages, if it is one. */
  readonly packagePath: string | undefined;
  readonly assets: readonly Asset[];
}

/**
 * What a built assembly's deps.json names. A program has those files beside it, and a library leaves them with NuGet.
 */
export function dependencyAssets(location: string): Asset[] {
  const folder = dirname(location);
  const [found, missing]: [Asset[], string[]] = [[], []];
  for (const { name, packagePath, assets } of librariesIn(location.replace(/(\.dll|\.exe)?$/i, ".deps.json"))) {
    const located = assets.flatMap((asset) => {
      const places = [join(folder, asset.path), join(folder, flattened(asset))];
      if (packagePath) places.push(join(packagesFolder(), packagePath, asset.path));
      const path = places.find((each) => existsSync(each));
      return path ? { ...asset, path } : [];
    });
    found.push(...located);
    if (packagePath && located.length === 0 && assets.length > 0) missing.push(name.replace("/", "@"));
  }
  return [...found, ...restoredIfPossible(missing, folder)];
}

/** Where a build puts an asset, unless it keeps one for each platform. */
function flattened({ kind, path }: Asset): string {
  return kind === "resource" ? join(basename(dirname(path)), basename(path)) : basename(path);
}

/** Much of an assembly works without its dependencies, and whatever needs one will name it. */
function restoredIfPossible(packages: readonly string[], folder: string): Asset[] {
  try {
    return packageAssets(packages, folder);
  } catch (error) {
    if (error instanceof HostError) return [];
    throw error;
  }
}

function librariesIn(path: string): Library[] {
  if (!existsSync(path)) return [];
  const text = decodeText(readBytes(path), path);
  try {
    const { runtimeTarget, targets, libraries }: DepsFile = JSON.parse(text);
    return Object.entries(targets[runtimeTarget.name] ?? {}).flatMap(([name, files]) => {
      const { type, path: packagePath } = libraries[name] ?? {};
      // A self-contained program lists the runtime too.
      return type === "runtimepack" ? [] : { name, packagePath, assets: assetsOf(name, files) };
    });
  } catch (cause) {
    throw new FormatError(`${path} is damaged. Build its project again, or remove it.`, { cause });
  }
}
