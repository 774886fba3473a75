import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, isAbsolute, join } from "node:path";
import { lazy } from "../../support/collections.ts";
import { HostError } from "../errors.ts";
import { namesIn } from "./files.ts";

// Finding .NET. Running needs only its runtime; the SDK restores packages and builds projects.

interface DotnetRuntime {
  readonly executable: string;
  /** The folder of its base libraries. */
  readonly libraries: string;
}

interface DotnetSdk {
  readonly executable: string;
  readonly version: string;
  /** The folder of the net10.0 reference assemblies, which a later SDK may lack. */
  readonly referencePack: string;
}

const executableName = process.platform === "win32" ? "dotnet.exe" : "dotnet";
const oldestMajor = 10;

export function findRuntime(environment: NodeJS.ProcessEnv, otherRoots: readonly string[]): DotnetRuntime {
  const folder = join("shared", "Microsoft.NETCore.App");
  const { root, version } = findVersioned("runtime", folder, rootsOf(environment, otherRoots));
  return { executable: join(root, executableName), libraries: join(root, folder, version) };
}

export function findSdk(environment: NodeJS.ProcessEnv, otherRoots: readonly string[]): DotnetSdk {
  const { root, version } = findVersioned("SDK", "sdk", rootsOf(environment, otherRoots));
  const packs = join(root, "packs", "Microsoft.NETCore.App.Ref");
  const referencePack = join(packs, bestVersionIn(packs) ?? "", "ref", "net10.0");
  return { executable: join(root, executableName), version, referencePack };
}

export const installedRuntime = lazy(() => findRuntime(process.env, usualRoots()));
export const installedSdk = lazy(() => findSdk(process.env, usualRoots()));

function findVersioned(what: string, folder: string, roots: Iterable<string>): { root: string; version: string } {
  const searched = new Set<string>();
  for (const root of roots) {
    const version = bestVersionIn(join(root, folder));
    if (version && existsSync(join(root, executableName))) return { root, version };
    searched.add(root);
  }
  throw new HostError(
    `The .NET 10 ${what} was not found. Install it from https://dotnet.microsoft.com/download/dotnet/10.0, ` +
      `or set DOTNET_ROOT to its folder. Looked in: ${[...searched].join(", ") || "nowhere, as PATH has no dotnet"}.`,
  );
}

/** The newest of the oldest major version that will do, since that is the one that Ilex is tested on. */
function bestVersionIn(folder: string): string | undefined {
  const major = (version: string) => Number.parseInt(version, 10);
  return namesIn(folder)
    .filter((version) => major(version) >= oldestMajor && namesIn(join(folder, version)).length > 0)
    .sort((a, b) => major(a) - major(b) || compareVersions(b, a))[0];
}

/** A preview comes just before its release. */
export function compareVersions(a: string, b: string): number {
  const key = (version: string) => (version.includes("-") ? version.replace("-", " 0 ") : `${version} 1`);
  return key(a).localeCompare(key(b), "en", { numeric: true });
}

function* rootsOf(environment: NodeJS.ProcessEnv, otherRoots: readonly string[]): Iterable<string> {
  for (const root of [environment[`DOTNET_ROOT_${process.arch.toUpperCase()}`], environment.DOTNET_ROOT])
    if (root && existsSync(root)) yield realpathSync(root);
  for (const folder of (environment.PATH ?? "").split(delimiter).filter(isAbsolute)) {
    const program = join(folder, executableName);
    if (!existsSync(program)) continue;
    const root = dirname(realpathSync(program));
    yield* existsSync(join(root, "host", "fxr")) ? [root] : rootsBehind(program, environment);
  }
  yield* otherRoots;
}

/** A version manager's shim is a script or a launcher, and only running it shows where it leads. */
function rootsBehind(shim: string, env: NodeJS.ProcessEnv): string[] {
  const { stdout } = spawnSync(shim, ["--list-runtimes"], { env, encoding: "utf8", timeout: 10_000 });
  return [...(stdout ?? "").matchAll(/\[(.+)\]\s*$/gm)].map(([, framework = ""]) => dirname(dirname(framework)));
}

function usualRoots(): string[] {
  const registered = [`/etc/dotnet/install_location_${process.arch}`, "/etc/dotnet/install_location"]
    .filter((file) => existsSync(file))
    .map((file) => readFileSync(file, "utf8").split("\n", 1).join().trim());
  const system = [
    "/usr/share/dotnet",
    "/usr/lib/dotnet",
    "/usr/lib64/dotnet",
    "/usr/local/share/dotnet",
    "/opt/homebrew/opt/dotnet/libexec",
  ];
  const programFiles = process.env.ProgramFiles;
  return [...registered, join(homedir(), ".dotnet"), ...(programFiles ? [join(programFiles, "dotnet")] : system)];
}

/** Lets a .NET program start on a machine that has no ICU. */
export const withoutIcu = { DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: "1" };

/** The environment in which the SDK's commands are quiet, need no ICU and leave no process behind. */
export function sdkEnvironment(inherited: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const { TMPDIR = "" } = inherited;
  return {
    ...inherited,
    ...withoutIcu,
    TMPDIR: isAbsolute(TMPDIR) && existsSync(TMPDIR) ? TMPDIR : undefined,
    DOTNET_SYSTEM_GLOBALIZATION_PREDEFINED_CULTURES_ONLY: "0",
    DOTNET_NOLOGO: "1",
    DOTNET_CLI_TELEMETRY_OPTOUT: "1",
    MSBUILDDISABLENODEREUSE: "1",
    UseSharedCompilation: "false",
  };
}
