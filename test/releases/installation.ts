// Runs what was written against a release, on some built checkout: the release's own, or today's.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { installedSdk } from "../../src/node/system/dotnet.ts";
import { dotnet, execute, root, scratch } from "../harness/dotnet.ts";

const releasesFolder = join(root, "test", "fixtures", "releases");
export const releases = readdirSync(releasesFolder);
export const fixtureOf = (release, ...path) => join(releasesFolder, release, ...path);
export const readFixture = (release, name) => readFileSync(fixtureOf(release, name), "utf8");

export class Installation {
  folder = scratch();

  constructor(
    readonly release,
    readonly checkout,
  ) {
    cpSync(fixtureOf(release, "app"), this.folder, { recursive: true });
    cpSync(fixtureOf(release, "stored"), join(this.folder, "stored"), { recursive: true });
    mkdirSync(join(this.folder, "node_modules"));
    symlinkSync(checkout, join(this.folder, "node_modules", "ilex"), "junction");
    writeFileSync(join(this.folder, "package.json"), '{ "type": "module" }');
    this.programs = readdirSync(this.folder).filter((file) => file.endsWith(".ts"));
    for (const file of this.programs) {
      const { code } = transformSync(readFileSync(join(this.folder, file), "utf8"), { loader: "ts", target: "node20" });
      writeFileSync(join(this.folder, file.replace(/ts$/, "js")), code);
    }
  }

  typeCheck() {
    const nodeTypes = ["--typeRoots", join(root, "node_modules", "@types"), "--types", "node"];
    const flags = [
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "--lib",
      "esnext",
      ...nodeTypes,
    ];
    execute(join(root, "node_modules", ".bin", "tsc"), [...flags, ...this.programs], { cwd: this.folder });
  }

  /** Builds the C# program, and returns the path of the library that it was built with. */
  buildDotnet() {
    const library = join(this.checkout, "host", "Ilex", "Ilex.csproj");
    const properties =
      "<OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings><Nullable>enable</Nullable><NuGetAudit>false</NuGetAudit><EnableDefaultItems>false</EnableDefaultItems>";
    const items = `<Compile Include="Program.cs" /><ProjectReference Include="${library}" />`;
    writeFileSync(
      join(this.folder, "App.csproj"),
      `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>${properties}</PropertyGroup><ItemGroup>${items}</ItemGroup></Project>`,
    );
    dotnet(["build", "--artifacts-path", join(this.folder, "artifacts")], { cwd: this.folder });
    return this.#built("Ilex.dll");
  }

  #built(file) {
    return join(this.folder, "artifacts", "bin", "App", "debug", file);
  }

  /** Runs `ilex ...`, `node program.js ...` or `dotnet ...`, the last being the C# program. */
  run({ command: [program, ...args], input = "" }) {
    const { bin } = JSON.parse(readFileSync(join(this.checkout, "package.json"), "utf8"));
    const [executable, ...first] = {
      ilex: [process.execPath, join(this.checkout, bin.ilex)],
      node: [process.execPath],
      dotnet: [installedSdk().executable, this.#built("App.dll")],
    }[program];
    const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined };
    const { status, stdout, stderr } = spawnSync(executable, [...first, ...args], {
      cwd: this.folder,
      input,
      env,
      encoding: "utf8",
    });
    return { status, lines: stdout.trimEnd().split(/\r?\n/), stderr };
  }
}
