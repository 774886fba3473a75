// Ilex.TreeCompiler, tested by the C# program in Checks/.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compile, fromJson, TypeUniverse, verify } from "ilex";
import { beforeAll, describe, expect, test } from "vitest";
import { csc, dotnet, referencePack } from "../harness/dotnet.ts";
import { results } from "../harness/oracle.ts";
import { builtChecks, checks, inputsOfChecks, runChecks } from "./checks.ts";

/** Each engine passes every check, and so does each way of loading. test/extended has the other two pairs. */
const [onNode, onV8] = [
  ["Node", "lasting"],
  ["V8", "collectible"],
];
let folder = "";
const runs = new Map();

beforeAll(async () => {
  const inputs = await inputsOfChecks({ seed: 6, trees: 200 });
  const program = builtChecks();
  for (const way of [onNode, onV8]) runs.set(way, runChecks(program, inputs, way));
  folder = runs.get(onNode).folder;
});

describe.each([[onNode], [onV8]])("%s", (way) => {
  test.each(checks)("%s", (name) => {
    expect(runs.get(way).outcomes[name]).toBe("passed");
  });
});

test.each(["net10.0", "net9.0", "net8.0", "netstandard2.0", "net472", "net10.0-folder"])(
  "for %s, both engines write the bytes that the npm package does",
  (name) => {
    const lambda = fromJson(readFileSync(join(folder, "targets", "sum.json"), "utf8"));
    const target = name.endsWith("folder") ? referencePack : name;
    const expected = compile({ Of: lambda }, { assemblyName: "Sum", typeName: "Sum", target }).bytes;
    for (const run of runs.values())
      expect(readFileSync(join(run.folder, "targets", name, "Sum.dll")).equals(expected)).toBe(true);
  },
);

test("an exported tree runs from TypeScript, its captured variable a slot", async () => {
  expect(
    await results(fromJson(readFileSync(join(folder, "exported.json"), "utf8")), [[[1, 3, 4]]], {
      slots: { least: 2 },
    }),
  ).toEqual(["4.50Int326.00"]);
});

test("a saved assembly needs only the framework's contracts, and C# can fill its slots", () => {
  const saved = join(folder, "saved", "Rules.dll");
  expect(verify(saved).errors).toEqual([]);
  const names = new TypeUniverse({ references: [saved] }).references.listed[0].references.map(({ name }) => name);
  expect(names.filter((name) => !/^System\.(Runtime|Collections|Linq.*)$/.test(name))).toEqual([]);
  const program =
    'using Acme; Console.Write($"{Rules.Longest(["a", "ccc"])} {Rules.Scale(new() { factor = 4 }, 2)} {Rules.Table()[0, 1]}");';
  expect(dotnet([csc(program, join(folder, "saved", "Program.dll"), { program: true, references: [saved] })])).toBe(
    "ccc 8 System.Int32",
  );
});
