// test/mono runs such assemblies on an older runtime.
import { compile, Expression as E, Types, TypeUniverse } from "ilex";
import { expect, test } from "vitest";
import { referencePack } from "../harness/dotnet.ts";
import { compileVerified, sharedHost, T } from "../harness/oracle.ts";
import { call, int, k, lambda, make, string } from "../harness/trees.ts";

const count = lambda([string], (text) =>
  E.call(T("System.Linq.Enumerable"), "Count", [Types.char], make("System.Collections.Generic.List<char>", text)),
);
const referencesOf = ({ bytes }) =>
  new TypeUniverse({ references: [bytes] }).references.listed[0].references
    .map(({ name, version }) => `${name} ${version[0]}`)
    .sort();

test.each([
  ["net472", ["System.Core 4", "mscorlib 4"]],
  ["netstandard2.0", ["netstandard 2"]],
  ["net8.0", ["System.Collections 8", "System.Linq 8", "System.Runtime 8"]],
  ["net9.0", ["System.Collections 9", "System.Linq 9", "System.Runtime 9"]],
  [referencePack, ["System.Collections 10", "System.Linq 10", "System.Runtime 10"]],
])("one tree binds to %s", async (target, references) => {
  const assembly = compileVerified([count], { target });
  expect(referencesOf(assembly)).toEqual(references);
  expect(await (await (await sharedHost()).createDelegate(assembly.methods[0]))("four")).toBe(4);
});

test.each([
  [
    call("System.Math", "Clamp", k(1), k(2), k(3)),
    "Cannot write Lambdas.F(): The target net472 lacks System.Math.Clamp(System.Int32, System.Int32, System.Int32).",
  ],
  [k("2024-01-01", T("System.DateOnly")), "The target net472 lacks the type System.DateOnly."],
  [
    E.field(null, T("Models.Secrets"), "hidden"),
    "which is not public, and the target net472 cannot skip access checks.",
  ],
])("what a target lacks is named: %#", (body, message) => {
  expect(() => compile({ F: E.lambda(body) }, { target: "net472" })).toThrow(message);
});

test("an unknown target is named, with the known ones", () => {
  expect(() => compile([E.lambda(E.default(int))], { target: "net48" })).toThrow(
    "There is no target net48. Use net10.0, net9.0, net8.0, netstandard2.0, net472, or a folder",
  );
});
