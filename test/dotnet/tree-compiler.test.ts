// Ilex.TreeCompiler, tested by the C# program in Checks/.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { fromJson, TypeUniverse, toJson, verify } from "ilex";
import { beforeAll, expect, test } from "vitest";
import { tapes } from "../fuzz/generator.ts";
import { verdictsOf } from "../fuzz/verdict.ts";
import { csc, dotnet, root, scratch } from "../harness/dotnet.ts";
import { results } from "../harness/oracle.ts";
import { refused } from "../harness/refused-trees.ts";

const project = join(root, "test", "dotnet", "Checks");
const sources = readdirSync(project).filter((file) => file.endsWith(".cs") && file !== "Check.cs");
const checks = sources.flatMap((file) =>
  [...readFileSync(join(project, file), "utf8").matchAll(/public static void (\w+)\(\)/g)].map(([, name]) => name),
);
const folder = scratch();
let outcomes = {};

beforeAll(async () => {
  const write = (name, lambdas) =>
    writeFileSync(join(folder, name), lambdas.map((each) => toJson(each).replaceAll("\n", "")).join("\n"));
  const soundForCompile = (await verdictsOf(fc.sample(tapes, { seed: 6, numRuns: 300 }))).filter(
    ({ judge }) => judge === "compile",
  );
  write(
    "generated.jsonl",
    soundForCompile.map(({ lambda }) => lambda),
  );
  write(
    "refused.jsonl",
    refused.map(([, lambda]) => lambda),
  );
  const output = join(root, ".cache", "checks");
  dotnet(["build", project, "--artifacts-path", output]);
  outcomes = JSON.parse(dotnet([join(output, "bin", "Checks", "debug", "Checks.dll"), folder]));
});

test.each(checks)("%s", (name) => {
  expect(outcomes[name]).toBe("passed");
});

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
