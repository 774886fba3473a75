// The npm and NuGet packages, as others' tools see them.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sdkEnvironment } from "../../src/node/system/dotnet.ts";
import { dotnet, execute, root, scratch } from "../harness/dotnet.ts";
import { examplesIn } from "../harness/manual.ts";
import { tarball } from "../harness/packing.ts";

const tool = (name, ...args) => execute(join(root, "node_modules", ".bin", name), args, { cwd: root });

test("publint and are-the-types-wrong find nothing", () => {
  const file = tarball();
  expect(tool("publint", "run", file, "--strict")).toContain("All good");
  expect(tool("attw", file, "--profile", "esm-only", "--no-definitely-typed")).toContain("ilex");
});

test("a project outside the checkout restores Ilex from a folder, and runs the manual's C#", () => {
  const [feed, project] = [scratch(), scratch()];
  dotnet(["pack", join(root, "host", "Ilex"), "--output", feed, "--artifacts-path", scratch()]);
  const properties =
    "<OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings><UseAppHost>false</UseAppHost>";
  writeFileSync(
    join(project, "app.csproj"),
    `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>${properties}</PropertyGroup></Project>`,
  );
  const env = { ...sdkEnvironment(), NUGET_PACKAGES: scratch() };
  dotnet(["add", "package", "Ilex", "--source", feed], { cwd: project, env });
  const examples = examplesIn("csharp");
  expect(examples).toHaveLength(2);
  for (const { code, prints } of examples) {
    writeFileSync(join(project, "Program.cs"), code);
    for (const ILEX_CLI of [undefined, join(root, "dist", "ilex.cjs")])
      expect(
        dotnet(["run", "--no-restore"], { cwd: project, env: { ...env, ILEX_CLI } })
          .trimEnd()
          .split("\n"),
      ).toEqual(prints);
  }
});
