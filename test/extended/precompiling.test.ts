// [Precompile], from the packed packages. NativeAOT needs a C toolchain: see .ci/run.
import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { verify } from "ilex";
import { beforeAll, describe, expect, test } from "vitest";
import { installedSdk } from "../../src/node/system/dotnet.ts";
import { csc, dotnet, execute, root, scratch } from "../harness/dotnet.ts";
import { nugetEnvironment as env, projectFolder } from "../harness/nuget.ts";

const { executable } = installedSdk();

function copyOf(...path) {
  const folder = projectFolder();
  cpSync(join(root, ...path), folder, { recursive: true });
  return folder;
}

/** With no Node on the PATH, unless one is given. */
const linesOf = (program, PATH = "") =>
  execute(program, [], { cwd: scratch(), env: { PATH, DOTNET_ROOT: dirname(executable) } })
    .trimEnd()
    .split("\n");

function publish(cwd, ...args) {
  const output = scratch();
  expect(dotnet(["publish", "--output", output, ...args], { cwd, env }).match(/.*warning.*/gi)).toBeNull();
  return output;
}

const captured =
  "15 | 4 | 9.0 | { Value = 5, text = b } | Add 10 | Negate -1 | SecretThursday2.5c | int | generic | 10 | 8";
const allFound = [
  captured,
  "2 | 10 | False",
  "12.0 | 9.0",
  expect.stringMatching(/was not precompiled.* other => \(other - 1\) .*\[Precompile\]/),
  "ilex.precompiled.hits=16 ilex.precompiled.misses=1",
];

describe("a solution with a library", () => {
  let cwd = "";
  const built = (...path) => join(cwd, path[0], "bin", "Debug", "net10.0", ...path.slice(1));
  const build = (project = "App") => dotnet(["build", project], { cwd, env });
  const runs = () => readFileSync(join(cwd, "App", "runs.txt"), "utf8").length;

  beforeAll(() => {
    cwd = copyOf("test", "dotnet", "Precompiled");
    build();
  });

  test("the build runs no Main, and the program then needs no engine", () => {
    expect(existsSync(join(cwd, "App", "main.txt"))).toBe(false);
    expect(linesOf(built("App", "App"))).toEqual(allFound);
    expect(verify(built("App", "App.Precompiled.dll"), { strict: true }).errors).toEqual([]);
  });

  test("a miss compiles as usual, and is timed", () => {
    expect(linesOf(built("App", "App"), process.env.PATH).slice(3)).toEqual([
      "0",
      "ilex.compile.duration=1 ilex.precompiled.hits=16 ilex.precompiled.misses=1",
    ]);
  });

  test("nothing is precompiled again until something changes, and then the bytes are the same", () => {
    const [before, count] = [readFileSync(built("App", "App.Precompiled.dll")), runs()];
    build();
    expect(runs()).toBe(count);
    rmSync(join(cwd, "App", "obj"), { recursive: true });
    build();
    expect(runs()).toBe(count + 1);
    expect(readFileSync(built("App", "App.Precompiled.dll")).equals(before)).toBe(true);
  });

  test("trees over a DLL that has been swapped are not used, and the others are", () => {
    const deployed = scratch();
    cpSync(built("App"), deployed, { recursive: true });
    const source = readFileSync(join(cwd, "Model", "Model.cs"), "utf8");
    const versioned = source.replace("namespace", '[assembly: System.Reflection.AssemblyVersion("1.0")]\nnamespace');
    csc(versioned, join(deployed, "Model.dll"), { flags: ["-define:CHANGED"] });
    expect(linesOf(join(deployed, "App")).slice(0, 2)).toEqual([captured, "fallback | fallback | fallback"]);
    expect(linesOf(join(deployed, "App"), process.env.PATH)[1]).toBe("5000000000 | 20 | True");
  });

  test("a library's own trees are found beside it, in a plug-in that can still be unloaded", () => {
    const host = `
      var context = Load(args[0]);
      for (var attempt = 0; attempt < 20 && context.IsAlive; attempt++) { GC.Collect(); GC.WaitForPendingFinalizers(); }
      Console.WriteLine(context.IsAlive);

      [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
      static WeakReference Load(string path) {
        var context = new System.Runtime.Loader.AssemblyLoadContext(null, isCollectible: true);
        Console.WriteLine(context.LoadFromAssemblyPath(path).GetType("Library.Rules").GetMethod("Taxed").Invoke(null, [10m, 50m]));
        context.Unload();
        return new WeakReference(context);
      }`;
    const folder = scratch();
    cpSync(built("App", "Ilex.dll"), join(folder, "Ilex.dll"));
    const program = csc(host, join(folder, "Host.dll"), { program: true });
    expect(execute(executable, [program, built("Library", "Library.dll")], { env: { PATH: "" } })).toBe(
      "15.0\nFalse\n",
    );
  });

  test("each failure is an error that names the method and the tree", () => {
    const { status, stdout } = spawnSync(executable, ["build", "Broken"], { cwd, env, encoding: "utf8" });
    expect(status).toBe(1);
    expect([...new Set(stdout.match(/(?<=error : ILEX001: Broken\.).*/g))]).toEqual(
      [
        /^Unbound cannot precompile \(\) => -stray: .* is not declared/,
        /^Mistyped cannot precompile \(\) => Maht.Abs\(1\): .* Did you mean Math/,
        /^Throwing threw System.FormatException: No rules file/,
        /^NotStatic has \[Precompile\], so it must be static/,
        /^Emitted cannot precompile \(\) => new Ghost\(\): The type Ghost exists only in memory/,
        /^Internal cannot precompile .*_size: .* The target net10.0 lacks/,
      ].map((each) => expect.stringMatching(each)),
    );
  });

  test("an edited library is precompiled again, and publishing with no build ships that", () => {
    const count = runs();
    appendFileSync(join(cwd, "Library", "Rules.cs"), "public class Added;\n");
    build();
    expect(runs()).toBe(count + 1);
    expect(linesOf(join(publish(cwd, "App", "--no-build", "--configuration", "Debug"), "App"))).toEqual(allFound);
  });

  const selfContained = ["--self-contained", "--runtime", "linux-x64"];

  test.each([
    ["single-file", ["--runtime", "linux-x64", "--no-self-contained", "-p:PublishSingleFile=true"]],
    ["trimmed, on .NET 8", [...selfContained, "-p:PublishTrimmed=true", "-p:Runtime=net8.0"]],
    ["NativeAOT", ["--runtime", "linux-x64", "-p:Native=true"]],
  ])("published %s, it finds them all", (_, flags) => {
    const output = publish(copyOf("test", "dotnet", "Precompiled"), "App", ...flags);
    expect(linesOf(join(output, "App"))).toEqual(allFound);
  });

  test("with Ilex.V8, the build needs no Node", () => {
    const own = copyOf("test", "dotnet", "Precompiled");
    const tools = scratch();
    for (const shell of ["sh", "bash"]) cpSync(`/bin/${shell}`, join(tools, shell), { dereference: true });
    dotnet(["build", "App", "-p:Engine=V8"], { cwd: own, env: { ...env, PATH: tools } });
    const lines = linesOf(join(own, "App", "bin", "Debug", "net10.0", "App"));
    expect(lines.at(-1)).toBe("ilex.compile.duration=1 ilex.precompiled.hits=16 ilex.precompiled.misses=1");
  });
});

test.each([
  ["NativeAOT", "False", []],
  ["the JIT", "True", ["-p:PublishAot=false"]],
])("the mapper sample runs on %s with no Node", (_, canGenerate, flags) => {
  expect(linesOf(join(publish(copyOf("samples", "native-aot"), ...flags), "native-aot"))).toEqual([
    `Can generate code: ${canGenerate}`,
    "Order 7 was placed on Friday",
  ]);
});

test("the Mapster sample runs with no Node", () => {
  const output = publish(copyOf("samples", "mapster"));
  expect(linesOf(join(output, "mapster-sample"))).toEqual(["Ada owes 23.0 for wreath and ivy"]);
});
