// The npm and NuGet packages, as others' tools see them.
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { TypeUniverse } from "ilex";
import { describe, expect, test } from "vitest";
import { installedSdk } from "../../src/node/system/dotnet.ts";
import { dotnet, execute, root, scratch } from "../harness/dotnet.ts";
import { examplesIn } from "../harness/manual.ts";
import { nugetEnvironment as env, feed, projectFolder } from "../harness/nuget.ts";
import { tarball } from "../harness/packing.ts";

const tool = (name, ...args) => execute(join(root, "node_modules", ".bin", name), args, { cwd: root });

test("publint and are-the-types-wrong find nothing", () => {
  const file = tarball();
  expect(tool("publint", "run", file, "--strict")).toContain("All good");
  expect(tool("attw", file, "--profile", "esm-only", "--no-definitely-typed")).toContain("ilex");
});

test("a project outside the checkout installs Ilex as the manual says, and runs the manual's C#", () => {
  const project = projectFolder();
  const properties =
    "<OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings><UseAppHost>false</UseAppHost>";
  writeFileSync(
    join(project, "app.csproj"),
    `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>${properties}</PropertyGroup></Project>`,
  );
  dotnet(["add", "package", "Ilex"], { cwd: project, env });
  const examples = examplesIn("csharp");
  expect(examples.length).toBeGreaterThan(2);
  for (const { code, prints } of examples) {
    writeFileSync(join(project, "Program.cs"), code);
    dotnet(["build", "--no-restore", "--output", "out"], { cwd: project, env });
    for (const ILEX_CLI of [undefined, join(root, "dist", "ilex.cjs")])
      expect(
        dotnet([join("out", "app.dll")], { cwd: project, env: { ...env, ILEX_CLI } })
          .trimEnd()
          .split("\n"),
      ).toEqual(prints);
  }
});

describe("a published program", () => {
  const selfContained = ["--self-contained", "--runtime", "linux-x64"];
  const singleFile = ["--runtime", "linux-x64", "-p:PublishSingleFile=true"];
  const trimmed = [...selfContained, "-p:PublishTrimmed=true", "-p:TrimmerSingleWarn=false"];
  const trees = "1.5 | 2 | abcbdb | 12 | Add | Order | 98 | True | 32 | -1 | 8 | 9";

  test.each([
    ["plain", 10, "Node", []],
    ["plain", 10, "V8", []],
    ["single-file", 10, "Node", [...singleFile, "--no-self-contained"]],
    ["self-contained", 9, "Node", selfContained],
    ["self-contained single-file", 8, "V8", [...singleFile, "--self-contained"]],
    ["trimmed", 8, "Node", trimmed],
    ["trimmed single-file", 10, "V8", [...trimmed, ...singleFile.slice(2)]],
  ])("%s, on .NET %i and %s", (_, major, engine, flags) => {
    const cwd = projectFolder();
    cpSync(join(root, "test", "dotnet", "Deployed"), cwd, { recursive: true });
    const properties = [`-p:Runtime=net${major}.0`, `-p:Engine=${engine}`];
    const log = dotnet(["publish", "--output", "out", ...properties, ...flags], { cwd, env });
    // ClearScript and its dependency are not annotated for trimming.
    expect(log.match(/^(?!.*warning IL\d+: (Microsoft\.ClearScript|Newtonsoft)\.).*warning.*/gim)).toBeNull();

    // It finds no SDK, and the runtime only if it needs one.
    const DOTNET_ROOT = flags.includes("--self-contained") ? undefined : dirname(installedSdk().executable);
    const run = (PATH) => execute(join(cwd, "out", "Deployed"), [], { cwd, env: { PATH, DOTNET_ROOT } });
    const nodeAlone = scratch();
    symlinkSync(process.execPath, join(nodeAlone, "node"));
    if (engine === "Node") expect(run("")).toMatch(/Install Node 20.6 .* the package Ilex\.V8/);
    expect(run(engine === "Node" ? nodeAlone : "").split("\n")).toEqual([
      `.NET ${major}: 15`,
      trees,
      trees,
      "True | 3 | 17.21 2024-02-29 *holly | { tag = ivy, size = 3 } | ivy",
      "3",
      "",
    ]);

    const [saved] = new TypeUniverse({ references: [join(cwd, "Saved.dll")] }).references.listed;
    const { Deployed, ...framework } = Object.fromEntries(
      saved.references.map(({ name, version }) => [name, version[0]]),
    );
    expect(Deployed).toBe(1);
    expect(Object.keys(framework).filter((name) => !/^System\.(?!Private)/.test(name))).toEqual([]);
    expect([...new Set(Object.values(framework))]).toEqual([major === 10 ? 10 : 8]);
  });
});

test.each(["Ilex", "Ilex.V8"])("the package %s has a README, docs and symbols, for both frameworks", (name) => {
  const restored = join(env.NUGET_PACKAGES, name.toLowerCase());
  const folder = join(restored, readdirSync(restored)[0]);
  const files = ["net8.0", "net10.0"].flatMap((each) =>
    ["dll", "pdb", "xml"].map((end) => `lib/${each}/${name}.${end}`),
  );
  expect(["README.md", ...files].filter((file) => !existsSync(join(folder, file)))).toEqual([]);
  expect(readdirSync(feed()).some((file) => new RegExp(`^${name}\\.\\d.*snupkg$`).test(file))).toBe(true);
  const dependencies = readFileSync(join(folder, `${name.toLowerCase()}.nuspec`), "utf8").match(
    /(?<=dependency id=")[^"]+/g,
  );
  expect([...new Set(dependencies)]).toEqual(name === "Ilex" ? [] : ["Ilex", "Microsoft.ClearScript.V8"]);
});
