// The same trees, built for older frameworks, on a second runtime.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { compile, Types, verify } from "ilex";
import { expect, test } from "vitest";
import { fold } from "../../src/expressions/traversal.ts";
import { referenceAssemblies } from "../../src/node/system/targets.ts";
import { caseOf, tapes } from "../fuzz/generator.ts";
import { csc, dotnet, execute, root, scratch } from "../harness/dotnet.ts";
import { compileVerified } from "../harness/oracle.ts";

const runner = `
  using System.Globalization; using System.Reflection; using Models;
  CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
  foreach (var method in Assembly.LoadFrom(args[0]).GetType("Lambdas").GetMethods(BindingFlags.Public | BindingFlags.Static).OrderBy(each => each.MetadataToken))
  {
      var trace = new Trace();
      object[] arguments = [trace, 1, new Box { Field = 2 }, 3, new Counter(4), new[] { 5, 6, 7 }, 8];
      object result;
      try { result = method.Invoke(null, arguments); } catch (Exception error) { (result, arguments) = ((error.InnerException ?? error).GetType(), arguments.Take(6).ToArray()); }
      Console.WriteLine($"{method.Name} {Show(result)} {Show(trace.Log)} {Show(arguments)}");
  }
  static string Show(object value) => value is System.Collections.IEnumerable items and not string ? string.Join(",", items.Cast<object>().Select(Show)) : $"{value}";`;

// The runtimes differ in how they print reals and convert those out of range. The runner fills no slots,
// and netstandard2.0 has no C# binders.
// Mono lets an exception out of a filter, and its JIT crashes on a try within a fault block that its interpreter runs.
const holds = (tree, wanted) => !!tree && fold(tree, (node, inside) => inside.includes(true) || wanted(node));
const mayThrow = ({ nodeType, operand, type }) =>
  /Throw|Checked|Divide|Modulo/.test(nodeType) ||
  (nodeType === "Convert" && operand.type.isNullable && !type.isNullable);
const tripsMono = ({ handlers, fault }) =>
  holds(fault, ({ kind }) => kind === "try") || handlers.some(({ filter }) => holds(filter, mayThrow));
// Mono's LINQ runs a projection to see whether it is empty, and .NET's does not.
const isAnyOfProjection = ({ method, arguments: args }) =>
  method?.name === "Any" && args.length === 1 && args[0].method?.name === "Select";
const isPortable = (lambda) =>
  !holds(
    lambda,
    (node) =>
      (node.kind === "try" && tripsMono(node)) ||
      isAnyOfProjection(node) ||
      node.type === Types.double ||
      node.kind === "dynamic" ||
      (node.kind === "constant" && !node.valueType.isShared && !!node.value),
  );
const lambdas = fc
  .sample(tapes, { seed: 472, numRuns: 1500 })
  .map((tape) => caseOf(tape).lambda)
  .filter(isPortable);

const folder = scratch();
const net472 = referenceAssemblies("net472");
const options = {
  framework: ["mscorlib", "System", "System.Core"].map((name) => net472.read(name).location),
  flags: ["-define:PORTABLE", "-nullable:annotations"],
};
const models = readFileSync(join(root, "test/fixtures/Models/Models.cs"), "utf8").replace(
  "namespace Models;",
  "namespace System.Runtime.CompilerServices { internal class IsExternalInit; }\nnamespace Models {",
);
csc(`${models}}`, join(folder, "Models.dll"), options);
const program = csc(runner, join(folder, "Runner.dll"), {
  ...options,
  program: true,
  references: [join(folder, "Models.dll")],
});

function saved(assembly, name) {
  assembly.save(join(folder, `${name}.dll`));
  return join(folder, `${name}.dll`);
}

const expected = dotnet([program, saved(compile(lambdas), "Modern")])
  .trim()
  .split("\n");

test.each(["net472", "netstandard2.0"])("trees built for %s give the same results on Mono", (target) => {
  expect(expected.length).toBeGreaterThan(500);
  expect(
    execute("mono", [program, saved(compileVerified(lambdas, { target }, join(folder, "Models.dll")), target)])
      .trim()
      .split("\n"),
  ).toEqual(expected);
});

test("a DLL for .NET Framework is verified against that, with no target given", () => {
  const source = `[assembly: System.Runtime.Versioning.TargetFramework(".NETFramework,Version=v4.6.2")]
    public class Old { public static object Evidence() => AppDomain.CurrentDomain.Evidence; }`;
  const framework = ["mscorlib", "System", "System.Core"].map((name) => net472.read(name).location);
  const path = csc(source, join(scratch(), "Old.dll"), { framework });
  expect([verify(path).errors.length, verify(path, { target: "net10.0" }).errors.length]).toEqual([0, 1]);
});

test("peverify accepts the net472 build", () => {
  expect(execute("peverify", [saved(compile(lambdas, { target: "net472" }), "Lambdas")], { cwd: folder }).trim()).toBe(
    "",
  );
});
