import { existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { lazy } from "../../support/collections.ts";

// A deps.json and NuGet's project.assets.json list the files of each library alike.

type Files = Readonly<Record<string, { readonly rid?: string; readonly assetType?: string }>>;

interface LibraryFiles {
  readonly runtime?: Files;
  readonly native?: Files;
  readonly runtimeTargets?: Files;
  readonly resource?: Files;
  readonly resources?: Files;
}

export interface Manifest {
  /** By framework, and then by `Name/version`. */
  readonly targets: Readonly<Record<string, Readonly<Record<string, LibraryFiles>>>>;
  readonly libraries: Readonly<Record<string, { readonly type: string; readonly path?: string }>>;
}

/** One file of a library. */
export interface Asset {
  /** A resource is an assembly of translations, in a folder that is named after its culture. */
  readonly kind: "assembly" | "native" | "resource";
  readonly path: string;
  /** That of its package or project. */
  readonly version: string;
}

/** The files that a library needs on this machine, by their paths within its package. */
export function assetsOf(library: string, files: LibraryFiles): Asset[] {
  const version = library.slice(library.indexOf("/") + 1);
  const { runtime, native, runtimeTargets = {}, resource, resources } = files;
  const forThisPlatform = (type: string, portable: Files = {}) => {
    const specific = Object.entries(runtimeTargets).filter(([, { assetType }]) => assetType === type);
    const best = runtimeIdentifiers().find((wanted) => specific.some(([, { rid }]) => rid === wanted));
    return best ? specific.flatMap(([path, { rid }]) => (rid === best ? path : [])) : Object.keys(portable);
  };
  const ofKind = (kind: Asset["kind"], paths: readonly string[]) =>
    // NuGet marks a folder that is empty on purpose with this file.
    paths.filter((path) => basename(path) !== "_._").map((path) => ({ kind, path, version }));
  return [
    ...ofKind("assembly", forThisPlatform("runtime", runtime)),
    ...ofKind("native", forThisPlatform("native", native)),
    ...ofKind("resource", Object.keys(resource ?? resources ?? {})),
  ];
}

/** The folders in which the host must look for what is not an ordinary assembly. */
export function foldersOf(assets: readonly Asset[]): string[] {
  const folderOf = ({ kind, path }: Asset) => (kind === "native" ? dirname(path) : dirname(dirname(path)));
  return [...new Set(assets.filter(({ kind }) => kind !== "assembly").map(folderOf))];
}

/** From the most specific, as the runtime tries them. */
const runtimeIdentifiers = lazy(() => {
  const { platform, arch } = process;
  const linux = existsSync("/etc/alpine-release") ? ["linux-musl", "linux"] : [platform];
  const systems = platform === "win32" ? ["win"] : [...(platform === "darwin" ? ["osx"] : linux), "unix"];
  return [...systems.flatMap((system) => [`${system}-${arch === "ia32" ? "x86" : arch}`, system]), "any"];
});
