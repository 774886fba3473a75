import { existsSync, lstatSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { cacheName } from "../system/cache.ts";
import { foldersUpFrom, namesIn } from "../system/files.ts";

// Whether a project must be built again, told without starting the SDK.

export const isProject = (path: string) => /\.(cs|vb|fs)proj$/i.test(path);

const source = /\.(cs|vb|fs|resx|razor|cshtml)$/i;
const setting = /(\.props|\.targets|\.rsp|[\\/]global\.json|[\\/]nuget\.config)$/i;
const notSources = /^(bin|obj|node_modules|\..*)$/;
const generated = /[\\/]obj[\\/]/;

/**
 * The inputs of a build, and the files that would be inputs of the next, such as a new source or a props file above.
 */
export function watchedFiles(inputs: readonly string[]): string[] {
  const projects = inputs.filter(isProject);
  const written = inputs.filter((file) => !generated.test(file.slice(commonLength(file, projects))));
  const sourceFolders = new Set([
    ...projects.flatMap((project) => foldersDownFrom(dirname(project))),
    ...written.filter((file) => source.test(file)).map((file) => dirname(file)),
  ]);
  const settingFolders = new Set(projects.flatMap((project) => foldersUpFrom(dirname(project))));
  const settings = new Set([...projects, ...filesIn(settingFolders, setting)]);
  for (const file of settings) for (const imported of importsOf(file)) settings.add(imported);
  return [...new Set([...written, ...filesIn(sourceFolders, source), ...settings])].sort();
}

/** How much of a path is a project's folder, which may itself be in some obj. */
function commonLength(file: string, projects: readonly string[]): number {
  const folders = projects.map((project) => dirname(project));
  return Math.max(0, ...folders.filter((folder) => file.startsWith(folder)).map(({ length }) => length));
}

function filesIn(folders: Iterable<string>, pattern: RegExp): string[] {
  const files = [...folders].flatMap((folder) => namesIn(folder).map((name) => join(folder, name)));
  return files.filter((file) => pattern.test(file));
}

function foldersDownFrom(folder: string): string[] {
  const paths = namesIn(folder).flatMap((name) => (notSources.test(name) ? [] : join(folder, name)));
  const inner = paths.filter((path) => lstatSync(path, { throwIfNoEntry: false })?.isDirectory());
  return [folder, ...inner.flatMap(foldersDownFrom)];
}

/** Only those whose paths are spelt out. MSBuild does not report its imports. */
function importsOf(file: string): string[] {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
  const imports = readFileSync(file, "utf8").matchAll(
    /<Import\s[^>]*?\bProject="(?:\$\(MSBuild\w+Directory\)[\\/]?)?([^"$]+)"/g,
  );
  return [...imports].map(([, path = ""]) => resolve(dirname(file), path.replaceAll("\\", "/")));
}

const changeOf = (file: string) => (existsSync(file) ? statSync(file).ctimeMs : 0);

/** A build itself writes assemblies and fetches packages, so only sources and settings count. */
export function wasEditedSince(time: number, files: readonly string[]): boolean {
  const isEditable = (file: string) => isProject(file) || source.test(file) || setting.test(file);
  return files.some((file) => isEditable(file) && Math.floor(changeOf(file)) > time);
}

export function stampOf(files: readonly string[]): string {
  return cacheName("stamp", files.map((file) => `${file} ${changeOf(file)}`).join());
}
