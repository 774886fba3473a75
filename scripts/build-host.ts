// The package carries the host program built, so that running needs no SDK.
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { CacheEntry, cacheName } from "../src/node/system/cache.ts";
import { installedSdk } from "../src/node/system/dotnet.ts";
import { readBytes, writeAtomically } from "../src/node/system/files.ts";
import { escapedForMsbuild, runSdkInIsolation } from "../src/node/system/sdk-commands.ts";

const outputs = ["Ilex.Host.dll", "Ilex.Host.runtimeconfig.json", "Ilex.dll"];

const filesIn = (folder: string, recursive: boolean) =>
  readdirSync(folder, { recursive, encoding: "utf8" }).map((file) => join(folder, file));
const sources = [...filesIn("host", false), ...filesIn("host/Ilex", true), ...filesIn("host/Ilex.Host", true)]
  .filter((file) => /\.(cs|csproj|props)$/.test(file) && !/[\\/](bin|obj)[\\/]/.test(file))
  .sort();

const key = [installedSdk().version, ...sources.flatMap((file) => [file, readBytes(file)])];
const built = new CacheEntry(cacheName("host", ...key), outputs).ensure((folder) => {
  // Away from the repository, Ilex.dll leaves out the compiler, which the host has no use for.
  for (const file of sources) writeAtomically(join(folder, file), readBytes(file));
  // Nothing is downloaded, not even the packs that the SDK fetches in case a package should need them.
  const nugetConfig = "<configuration><packageSources><clear /></packageSources></configuration>";
  writeAtomically(join(folder, "nuget.config"), Buffer.from(nugetConfig));
  const settings = [
    `-p:RestoreConfigFile=${escapedForMsbuild(join(folder, "nuget.config"))}`,
    "-p:DisableTransitiveFrameworkReferenceDownloads=true",
    "-p:DebugType=none",
  ];
  const args = ["build", "host/Ilex.Host", "--configuration", "Release", "--output", "out", ...settings];
  runSdkInIsolation({ activity: "Building the .NET host", folder, args });
  return join(folder, "out");
});

rmSync("dist/host", { recursive: true, force: true });
for (const file of outputs) cpSync(join(built, file), join("dist/host", file));
