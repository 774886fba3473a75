// Packages and projects, through the SDK.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compile, parseLambda, TypeUniverse } from "ilex";
import { expect, test } from "vitest";
import { installedSdk } from "../../src/node/system/dotnet.ts";
import { dotnet, root, scratch } from "../harness/dotnet.ts";
import { sharedHost } from "../harness/oracle.ts";

const folder = join(scratch(), "ma boutique");
function file(path, text) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}
const project = (properties, items = "") =>
  `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>${properties}</PropertyGroup><ItemGroup>${items}</ItemGroup></Project>`;

const cache = scratch();
function ilex(args, variables = {}) {
  const env = { ...process.env, ILEX_CACHE: cache, ...variables };
  const command = [join(root, "dist/ilex.cjs"), ...args];
  const { stdout, stderr } = spawnSync(process.execPath, command, { cwd: folder, env, encoding: "utf8" });
  return (stdout + stderr).trim();
}

/** A .NET that runs programs, and whose SDK cannot start. */
const brokenSdk = { DOTNET_ROOT: scratch() };
copyFileSync(installedSdk().executable, join(brokenSdk.DOTNET_ROOT, "dotnet"));
for (const part of ["host", "shared"])
  symlinkSync(join(dirname(installedSdk().executable), part), join(brokenSdk.DOTNET_ROOT, part));
mkdirSync(join(brokenSdk.DOTNET_ROOT, "sdk", "10.0.100", "empty"), { recursive: true });

file("Core/Core.csproj", project("<TargetFramework>netstandard2.0</TargetFramework>"));
file("Core/Core.cs", "public static partial class Core { public static int Days => 1; }");

test("packages bring their dependencies, native libraries and translations, and then need no SDK", () => {
  const text = `() => {
    var connection = new Microsoft.Data.Sqlite.SqliteConnection("Data Source=:memory:");
    connection.Open();
    var german = new System.Globalization.CultureInfo("de");
    return connection.State + " " + Humanizer.TimeSpanHumanizeExtensions.Humanize(TimeSpan.FromDays(2), 1, german);
  }`;
  const args = ["run", text, "-p", "Microsoft.Data.Sqlite@10.0.12", "--package", "Humanizer.Core.de@2.14.1"];
  expect(ilex(args, brokenSdk)).toMatch(/^error: Restoring .* failed/);
  expect([ilex(args, { VERSION: "latest" }), ilex(args, brokenSdk)]).toEqual(["Open 2 Tage", "Open 2 Tage"]);
});

test("a project is built with what it refers to, and again only after a change", () => {
  const items =
    '<PackageReference Include="NodaTime" Version="3.3.7" /><ProjectReference Include="../Core/Core.csproj" />';
  file("Shop/Shop.csproj", project("<TargetFrameworks>netstandard2.0;net10.0</TargetFrameworks>", items));
  file("Shop/Shop.cs", "public class Shop { public static NodaTime.LocalDate Due => new(2024, 2, 1 + Core.Days); }");
  const args = ["run", "() => Shop.Due.Day", "-r", "Shop/Shop.csproj"];
  expect(ilex(args)).toBe("2");
  file("Shop/notes.txt", "no input");
  expect(ilex(args, brokenSdk)).toBe("2");
  const fromDll = [
    "(NodaTime.LocalDate date) => Shop.Due.Day + date.Day",
    "2024-02-29",
    "-r",
    "Shop/bin/Release/net10.0/Shop.dll",
  ];
  expect(ilex(["run", ...fromDll], brokenSdk)).toBe("31");

  for (const added of ["Core/More/New.cs", "Directory.Build.props"]) {
    file(added, "");
    expect(ilex(args, brokenSdk), added).toMatch(/^error: Building Shop.csproj failed/);
    rmSync(join(folder, added));
  }
  file("Core/Core.cs", readFileSync(join(folder, "Core/Core.cs"), "utf8").replace("1", "2"));
  expect(ilex(args)).toBe("3");
});

test("the working folder's nuget.config is used, with the variables that it names", () => {
  file("Packed/Packed.csproj", project("<TargetFramework>net10.0</TargetFramework><Version>1.2.3</Version>"));
  file("Packed/Packed.cs", "public class Packed { public static int Seven => 7; }");
  dotnet(["pack", "Packed", "--output", "feed"], { cwd: folder });
  file(
    "nuget.config",
    '<configuration><packageSources><clear /><add key="own" value="%FEED%" /></packageSources></configuration>',
  );
  const variables = { FEED: join(folder, "feed"), NUGET_PACKAGES: scratch() };
  expect(ilex(["run", "() => Packed.Seven", "-p", "packed"], variables)).toBe("7");
  expect(ilex(["run", "() => 1", "-p", "Packed@1.2.0"], variables)).toMatch(/Packed@1.2.0 failed.\nerror NU1102/);
});

test("on an older target, a library's dependency supplies the types that the framework lacks", async () => {
  rmSync(join(folder, "nuget.config"), { force: true });
  const immutable = '<PackageReference Include="System.Collections.Immutable" Version="8.0.0" />';
  const properties = "<TargetFramework>netstandard2.0</TargetFramework>";
  file(
    "Old/Old.csproj",
    project(`${properties}<CopyLocalLockFileAssemblies>true</CopyLocalLockFileAssemblies>`, immutable),
  );
  file(
    "Old/Old.cs",
    "public class Old { public static System.Collections.Immutable.ImmutableArray<int> Pair() => System.Collections.Immutable.ImmutableArray.Create(1, 2); }",
  );
  dotnet(["build", "Old", "--output", "old"], { cwd: folder });
  rmSync(join(folder, "old", "Old.deps.json"));

  const types = new TypeUniverse({ references: [join(folder, "old", "Old.dll")] });
  const text = "(System.Collections.Immutable.ImmutableArray<int>[] unused) => Old.Pair().Add(3).AsSpan().Length";
  const assembly = compile([parseLambda(text, { types, trusted: true })], { target: "netstandard2.0" });
  const versions = assembly.build.references.map(({ name, version }) => `${name} ${version[0]}`);
  expect(versions.sort()).toEqual(["Old 1", "System.Collections.Immutable 8", "System.Memory 4", "netstandard 2"]);
  expect(await (await (await sharedHost()).createDelegate(assembly.methods[0]))(null)).toBe(3);
  expect(ilex(["compile", text, "-r", "old/Old.dll", "--target", "netstandard2.0", "-o", "old/Use.dll"])).toMatch(
    /^Wrote/,
  );
  expect(ilex(["verify", "old/Use.dll", "--strict", "--target", "netstandard2.0"])).toMatch(/valid$/);
});
