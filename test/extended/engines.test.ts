// The pairs of an engine and a way of loading that test/dotnet leaves out, on other generated trees.
import { beforeAll, expect, test } from "vitest";
import { builtChecks, checks, inputsOfChecks, runChecks } from "../dotnet/checks.ts";

let [program, inputs] = ["", ""];

beforeAll(async () => {
  inputs = await inputsOfChecks({ seed: 14, trees: 1000 });
  program = builtChecks();
});

test.each([
  ["Node", "collectible"],
  ["V8", "lasting"],
])("every check passes on %s, with %s code", (...way) => {
  expect(runChecks(program, inputs, way).outcomes).toEqual(Object.fromEntries(checks.map((name) => [name, "passed"])));
});
