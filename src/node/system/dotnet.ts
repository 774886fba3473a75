import { existsSync, readdirSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { lazy } from "../../support/collections.ts";
import { HostError } from "../errors.ts";

export interface DotnetSdk {
  readonly executable: string;
  /** The folder of the net10.0 reference assemblies. */
  readonly referencePack: string;
}

const executableName = process.platform === "win32" ? "dotnet.exe" : "dotnet";

function usualRoots(): string[] {
  const system = [
    "/usr/share/dotnet",
    "/usr/lib/dotnet",
    "/usr/lib64/dotnet",
    "/usr/local/share/dotnet",
    "/opt/homebrew/opt/dotnet/libexec",
  ];
  const programFiles = process.env.ProgramFiles;
  return [join(homedir(), ".dotnet"), ...(programFiles ? [join(programFiles, "dotnet")] : system)];
}

/** Looks in DOTNET_ROOT, then along PATH, then in `otherRoots`. */
export function findSdk(environment: NodeJS.ProcessEnv, otherRoots: readonly string[]): DotnetSdk {
  const onPath = (environment.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, executableName))
    .filter((path) => existsSync(path))
    .map((path) => dirname(realpathSync(path)));
  const roots = [...(environment.DOTNET_ROOT ? [environment.DOTNET_ROOT] : []), ...onPath, ...otherRoots];
  for (const root of roots) {
    const packs = join(root, "packs", "Microsoft.NETCore.App.Ref");
    const versions = existsSync(packs) ? readdirSync(packs).filter((version) => version.startsWith("10.")) : [];
    const newest = versions.sort((a, b) => patchOf(a) - patchOf(b)).at(-1);
    if (newest) return { executable: join(root, executableName), referencePack: join(packs, newest, "ref", "net10.0") };
  }
  throw new HostError(
    "The .NET 10 SDK was not found. Install it from https://dotnet.microsoft.com/download/dotnet/10.0, " +
      `or set DOTNET_ROOT to its folder. Looked in: ${[...new Set(roots)].join(", ") || "nowhere, as PATH has no dotnet"}.`,
  );
}

/** A preview comes just before its release. */
function patchOf(version: string): number {
  return Number.parseInt(version.split(".")[2] ?? "0", 10) - (version.includes("-") ? 0.5 : 0);
}

export const installedSdk = lazy(() => findSdk(process.env, usualRoots()));

/** Lets a .NET program start on a machine that has no ICU. */
export const withoutIcu = { DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: "1" };

/** The environment in which the SDK's commands are quiet, need no ICU and leave no process behind. */
export function sdkEnvironment(): NodeJS.ProcessEnv {
  return {
    ...process.env,
    ...withoutIcu,
    DOTNET_SYSTEM_GLOBALIZATION_PREDEFINED_CULTURES_ONLY: "0",
    DOTNET_NOLOGO: "1",
    DOTNET_CLI_TELEMETRY_OPTOUT: "1",
    MSBUILDDISABLENODEREUSE: "1",
    UseSharedCompilation: "false",
  };
}
