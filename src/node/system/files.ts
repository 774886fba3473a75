import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { IlexError } from "../../support/errors.ts";
import type { AssemblyFile, AssemblyFolder } from "../../support/platform.ts";

const reasons: Partial<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  EEXIST: "part of the path is not a folder",
  EACCES: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
};

export function fileError(action: string, path: string, cause: unknown): IlexError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new IlexError(`Cannot ${action} ${path}: ${reasons[code] ?? message}.`, { cause });
}

const mostMegabytes = 256;

export function readBytes(path: string): Uint8Array {
  try {
    if (statSync(path).size > mostMegabytes << 20) throw new IlexError(`it is over ${mostMegabytes} MB`);
    const { buffer, byteOffset, length } = readFileSync(path);
    // A plain array is faster to take views of than a Buffer.
    return new Uint8Array(buffer, byteOffset, length);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** What a folder holds, in order. One that is missing or cannot be read holds nothing. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** A folder, and then each that it is in. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

export function readAssembly(path: string): AssemblyFile {
  return { bytes: readBytes(path), location: resolve(path) };
}

export function readNeighbour(location: string, name: string): AssemblyFile | undefined {
  // The name comes from a file's metadata, and must not lead out of the folder.
  if (basename(name) !== name || name.includes("\0")) return undefined;
  const path = ["dll", "exe"]
    .map((extension) => join(dirname(location), `${name}.${extension}`))
    .find((each) => existsSync(each));
  return path ? readAssembly(path) : undefined;
}

/** The file is whole or unchanged, whenever the process stops. */
export function writeAtomically(path: string, bytes: Uint8Array): void {
  const temporary = join(dirname(path), `.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(temporary, bytes, { flag: "wx" });
    renameSync(temporary, path);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw fileError("write", path, error);
  }
}

/** The DLLs in some folders. Of two with one name, the earlier folder's is used. */
export function assembliesIn(...folders: string[]): AssemblyFolder {
  const paths = new Map<string, string>();
  for (const folder of folders) {
    for (const file of readdirSync(folder).sort()) {
      const name = /^(.*)\.dll$/i.exec(file)?.[1];
      if (name && !paths.has(name)) paths.set(name, join(folder, file));
    }
  }
  return { names: [...paths.keys()], read: (name) => readAssembly(paths.get(name) ?? name) };
}
