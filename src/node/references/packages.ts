import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { LookupError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { cacheName, inWorkspace, remembered } from "../system/cache.ts";
import { NugetSettings, restore } from "../system/nuget.ts";
import { type Asset, assetsOf, type Manifest } from "./assets.ts";

interface AssetsFile extends Manifest {
  readonly packageFolders: Readonly<Record<string, unknown>>;
}

/** The files of some packages and of all that they depend on, as a project in `folder` would get them. */
export function packageAssets(packages: readonly string[], folder: string): Asset[] {
  if (packages.length === 0) return [];
  const items = itemsOf(packages);
  const settings = new NugetSettings(folder);
  return remembered(
    cacheName("packages", ...items, settings.fingerprint, process.platform, process.arch),
    (assets: Asset[]) => assets.every(({ path }) => existsSync(path)),
    () =>
      inWorkspace((workspace) => {
        restore({ activity: `Restoring ${packages.join(", ")}`, folder: workspace, settings, items });
        return assetsIn(JSON.parse(readFileSync(join(workspace, "obj", "project.assets.json"), "utf8")));
      }),
  );
}

const packagePattern = /^(?<id>\w[\w.-]*)(?:@(?<version>[\d*[(][\w.*+, ()[\]-]*))?$/;

function itemsOf(packages: readonly string[]): string[] {
  const items = new Map<string, string>();
  for (const text of packages) {
    const { id, version = "*" } = packagePattern.exec(text)?.groups ?? {};
    if (!id) throw new LookupError(`${quoted(String(text))} is not a package. Write one as NodaTime@3.3.7.`);
    // To NuGet a bare version is only a minimum, and it would take a later one where that is missing.
    const item = `<PackageReference Include="${id}" Version="${/[*[(]/.test(version) ? version : `[${version}]`}" />`;
    const earlier = items.get(id.toLowerCase()) ?? item;
    if (earlier.toLowerCase() !== item.toLowerCase())
      throw new LookupError(`The package ${id} is asked for in two versions. Choose one.`);
    items.set(id.toLowerCase(), item);
  }
  return [...items.values()].sort();
}

function assetsIn({ targets, libraries, packageFolders }: AssetsFile): Asset[] {
  const [target = {}] = Object.values(targets);
  return Object.entries(target).flatMap(([library, files]) => {
    const homes = Object.keys(packageFolders).map((each) => join(each, libraries[library]?.path ?? ""));
    const home = homes.find((each) => existsSync(each)) ?? "";
    return assetsOf(library, files).map((asset) => ({ ...asset, path: join(home, asset.path) }));
  });
}
