// Real .NET tools, as judges.
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { installedSdk, sdkEnvironment } from "../../src/node/system/dotnet.ts";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const fixtures = join(root, ".cache", "fixtures");
export const modelsPath = join(fixtures, "Models.dll");

const { executable, referencePack } = installedSdk();
const newestIn = (folder) =>
  join(
    folder,
    readdirSync(folder)
      .filter((name) => name.startsWith("10."))
      .sort()
      .at(-1),
  );
export const runtimeFolder = newestIn(join(dirname(executable), "shared", "Microsoft.NETCore.App"));
export const sdkFolder = newestIn(join(dirname(executable), "sdk"));
export const compilerFolder = join(sdkFolder, "Roslyn", "bincore");
export { referencePack };

export const dllsIn = (folder) =>
  readdirSync(folder)
    .filter((file) => file.endsWith(".dll"))
    .map((file) => join(folder, file));

/** A new folder outside the checkout. All of them go when the run ends. */
export const scratch = () => mkdtempSync(join(process.env.ILEX_TEST_SCRATCH ?? tmpdir(), "case-"));

/** Programs run as the host does: with ICU, in the invariant culture, which is what .NET makes of the C locale. */
const environment = () => ({
  ...sdkEnvironment(),
  DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: undefined,
  DOTNET_SYSTEM_GLOBALIZATION_PREDEFINED_CULTURES_ONLY: undefined,
  LC_ALL: "C.UTF-8",
});

/** Runs a program, and fails with all that it printed unless it succeeds. */
export function execute(program, args, options = {}) {
  const result = spawnSync(program, args, { encoding: "utf8", maxBuffer: 1 << 28, env: environment(), ...options });
  if (result.status !== 0)
    throw new Error(`${program} ${args.join(" ")} failed: ${result.error ?? ""}\n${result.stdout}\n${result.stderr}`);
  return result.stdout;
}

export const dotnet = (args, options?) => execute(executable, args, options);

const usings = [
  "System",
  "System.Collections.Generic",
  "System.IO",
  "System.Linq",
  "System.Threading",
  "System.Threading.Tasks",
];

/** Runs the C# compiler itself, which is several times faster than a project. Returns its exit status and output. */
export function tryCsc(
  source,
  output,
  { references = [], program = false, flags = [], framework = dllsIn(referencePack) } = {},
) {
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(`${output}.cs`, source);
  writeFileSync(`${output}.usings.cs`, usings.map((each) => `global using ${each};`).join("\n"));
  const options = [
    "-nologo",
    "-noconfig",
    "-nostdlib",
    "-optimize",
    "-deterministic",
    `-target:${program ? "exe" : "library"}`,
    `-out:${output}`,
    ...flags,
  ];
  const args = [
    ...options,
    ...[...framework, ...references].map((each) => `-r:${each}`),
    `${output}.cs`,
    `${output}.usings.cs`,
  ];
  if (program) {
    const runtime = { name: "Microsoft.NETCore.App", version: "10.0.0" };
    writeFileSync(
      output.replace(/dll$/, "runtimeconfig.json"),
      JSON.stringify({ runtimeOptions: { framework: runtime } }),
    );
  }
  return spawnSync(executable, [join(compilerFolder, "csc.dll"), ...args], { encoding: "utf8", maxBuffer: 1 << 28 });
}

export function csc(source, output, options?) {
  const { status, stdout, stderr } = tryCsc(source, output, options);
  if (status !== 0) throw new Error(`The C# compiler failed:\n${stdout}${stderr}`);
  return output;
}

export function buildFixtures() {
  for (const [name, program] of [
    ["Models", false],
    ["Specimens", false],
    ["Judge", true],
  ]) {
    const folder = join(root, "test", "fixtures", name);
    const others = readdirSync(folder).flatMap((file) => (file === `${name}.cs` ? [] : join(folder, file)));
    const stamp = createHash("sha256")
      .update(others.map((file) => readFileSync(file, "utf8")).join())
      .digest("hex");
    const source = `${readFileSync(join(folder, `${name}.cs`), "utf8")}// ${stamp}\n`;
    const output = join(fixtures, `${name}.dll`);
    const isCurrent = existsSync(output) && readFileSync(`${output}.cs`, "utf8") === source;
    if (!isCurrent) csc(source, output, { program, flags: ["-nullable", "-warnaserror", "-unsafe", ...others] });
  }
}

export const judge = (...args) => dotnet([join(fixtures, "Judge.dll"), ...args]);

/** Restores NuGet packages, and returns a folder that holds their assemblies and native libraries. */
export function packages(versions) {
  const items = Object.entries(versions).map(
    ([id, version]) => `<PackageReference Include="${id}" Version="${version}" />`,
  );
  const folder = join(root, ".cache", "packages", createHash("sha256").update(items.join()).digest("hex").slice(0, 12));
  if (!existsSync(join(folder, "out", "done"))) {
    mkdirSync(folder, { recursive: true });
    const properties =
      "<TargetFramework>net10.0</TargetFramework><EnableDynamicLoading>true</EnableDynamicLoading><NuGetAudit>false</NuGetAudit>";
    writeFileSync(
      join(folder, "packages.csproj"),
      `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>${properties}</PropertyGroup><ItemGroup>${items.join("")}</ItemGroup></Project>`,
    );
    dotnet(["build", "--output", "out"], { cwd: folder });
    writeFileSync(join(folder, "out", "done"), "");
  }
  return join(folder, "out");
}

export const npm = (args, cwd) => execFileSync("npm", args, { cwd, encoding: "utf8", stdio: "pipe" });
