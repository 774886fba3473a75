import { readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { defaultTarget } from "../../support/platform.ts";
import { foldersUpFrom, namesIn } from "./files.ts";
import { escapedForMsbuild, runSdkInIsolation } from "./sdk-commands.ts";

/** What the user has told NuGet, for a project in some folder. */
export class NugetSettings {
  readonly #files: readonly (readonly [path: string, text: string])[];

  constructor(readonly folder: string) {
    const { APPDATA } = process.env;
    const own = process.platform === "win32" && APPDATA ? join(APPDATA, "NuGet") : join(nugetHome(), "NuGet");
    this.#files = [...foldersUpFrom(folder), own]
      .flatMap((each) => namesIn(each).flatMap((name) => (/^nuget\.config$/i.test(name) ? join(each, name) : [])))
      .map((path) => [path, readFileSync(path, "utf8")]);
  }

  /** The environment variables that the files mention, as for a password. */
  get variables(): string[] {
    return this.#files.flatMap(([, text]) => text.match(/(?<=%)\w+(?=%)/g) ?? []);
  }

  /** Differs between settings under which a restore could give other packages. */
  get fingerprint(): string {
    return JSON.stringify([this.#files, packagesFolder(), this.variables.map((name) => process.env[name])]);
  }
}

const nugetHome = () => join(process.env.DOTNET_CLI_HOME || homedir(), ".nuget");

/** Where NuGet keeps packages, unless a nuget.config says otherwise. */
export const packagesFolder = () => process.env.NUGET_PACKAGES || join(nugetHome(), "packages");

export interface Restore {
  readonly activity: string;
  /** An empty folder. The result is its obj/project.assets.json. */
  readonly folder: string;
  readonly settings: NugetSettings;
  /** The project's items, as XML. */
  readonly items: readonly string[];
  readonly args?: readonly string[];
}

/** Has the SDK restore a project that holds only some items. */
export function restore({ activity, folder, settings, items, args = [] }: Restore): void {
  const project = `<Project Sdk="Microsoft.NET.Sdk">
    <PropertyGroup>
      <TargetFramework>${defaultTarget}</TargetFramework>
      <RestoreRootConfigDirectory>${escapedForMsbuild(settings.folder)}</RestoreRootConfigDirectory>
      <DisableTransitiveFrameworkReferenceDownloads>true</DisableTransitiveFrameworkReferenceDownloads>
      <EnableTargetingPackDownload>false</EnableTargetingPackDownload>
    </PropertyGroup>
    <ItemGroup>${items.join("")}</ItemGroup>
  </Project>`;
  writeFileSync(join(folder, "ilex.csproj"), project);
  runSdkInIsolation({ activity, folder, args: ["restore", ...args] }, settings.variables);
}
