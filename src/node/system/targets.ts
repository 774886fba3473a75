import { existsSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { readProfile } from "../../image/profile.ts";
import { getOrAdd } from "../../support/collections.ts";
import { LookupError } from "../../support/errors.ts";
import { type AssemblyFolder, defaultTarget, lastNetFramework } from "../../support/platform.ts";
import { HostError } from "../errors.ts";
import { builtFile } from "../package-files.ts";
import { CacheEntry } from "./cache.ts";
import { readBytes } from "./files.ts";
import { folderTarget } from "./folder-targets.ts";
import { NugetSettings, restore } from "./nuget.ts";
import { sdkReferencePack } from "./reference-pack.ts";

interface ReferencePack {
  readonly id: string;
  readonly version: string;
  /** Where its assemblies are, within the package. */
  readonly folder: string;
}

const packs = new Map<string, ReferencePack>([
  ["net9.0", { id: "microsoft.netcore.app.ref", version: "9.0.0", folder: "ref/net9.0" }],
  ["net8.0", { id: "microsoft.netcore.app.ref", version: "8.0.0", folder: "ref/net8.0" }],
  ["netstandard2.0", { id: "netstandard.library", version: "2.0.3", folder: "build/netstandard2.0/ref" }],
  ["net472", netFrameworkPack("4.7.2")],
]);

function netFrameworkPack(version: string): ReferencePack {
  const id = `microsoft.netframework.referenceassemblies.net${version.replaceAll(".", "")}`;
  return { id, version: "1.0.3", folder: `build/.NETFramework/v${version}` };
}

export const targetNames = [defaultTarget, ...packs.keys()];

const opened = new Map<string, AssemblyFolder>();

export function referenceAssemblies(target: string): AssemblyFolder {
  const pack = target === lastNetFramework ? netFrameworkPack("4.8.1") : packs.get(target);
  if (pack) return getOrAdd(opened, target, () => folderTarget(restored(pack)));
  if (target === defaultTarget) return getOrAdd(opened, target, defaultAssemblies);
  if (statSync(target, { throwIfNoEntry: false })?.isDirectory()) return folderTarget(target);
  throw new LookupError(
    `There is no target ${target}. Use ${targetNames.join(", ")}, or a folder of reference assemblies.`,
  );
}

/** The package's profile gives the same output as the SDK's pack. */
function defaultAssemblies(): AssemblyFolder {
  const profile = builtFile(`${defaultTarget}.profile`);
  return existsSync(profile) ? readProfile(readBytes(profile)) : sdkReferencePack();
}

/** Has the SDK download a pack from the user's own NuGet sources, or failing that from the working folder's. */
function restored({ id, version, folder }: ReferencePack): string {
  const entry = new CacheEntry(`${id}-${version}`, ["mscorlib.dll"]);
  return entry.ensure((workspace) => {
    const restoreWith = (settingsFolder: string) =>
      restore({
        activity: `Restoring ${id} ${version}`,
        folder: workspace,
        settings: new NugetSettings(settingsFolder),
        items: [`<PackageDownload Include="${id}" Version="[${version}]" />`],
        args: ["--packages", "packages"],
      });
    try {
      restoreWith(parse(workspace).root);
    } catch (error) {
      if (!(error instanceof HostError)) throw error;
      restoreWith(process.cwd());
    }
    return join(workspace, "packages", id, version, folder);
  });
}
