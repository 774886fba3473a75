import { dirname, join } from "node:path";
import { DotnetHost, parseLambda, TypeUniverse } from "ilex";
import { expect, test } from "vitest";
import { referenceAssemblies } from "../../src/node/system/targets.ts";
import { compilerFolder, csc, runtimeFolder, scratch, sdkFolder } from "../harness/dotnet.ts";

function builtFor(target, core, flags = []) {
  const source =
    "public static class Old { public static System.Collections.Generic.List<int> Two() => new() { 1, 1 }; }";
  const framework = core.map((name) => referenceAssemblies(target).read(name).location);
  return csc(source, join(scratch(), "Old.dll"), { framework, flags });
}

test.each([
  [
    "F#",
    () => join(sdkFolder, "FSharp", "FSharp.Core.dll"),
    "Microsoft.FSharp.Collections.ListModule.OfArray(new[] { 1, 1 }).Length",
  ],
  [
    "Visual Basic",
    () => join(runtimeFolder, "Microsoft.VisualBasic.Core.dll"),
    'Microsoft.VisualBasic.Strings.Len("ab")',
  ],
  [
    "ReadyToRun",
    () => join(compilerFolder, "Microsoft.CodeAnalysis.dll"),
    "new Microsoft.CodeAnalysis.Text.TextSpan(1, 1).End",
  ],
  [
    ".NET Framework, in PE32+",
    () => builtFor("net472", ["mscorlib", "System.Core"], [`-platform:${process.arch}`]),
    "Old.Two().Sum()",
  ],
  ["netstandard", () => builtFor("netstandard2.0", ["netstandard"]), "Old.Two().Sum()"],
])("a library from %s is a reference", async (_, library, formula) => {
  const path = library();
  const host = await DotnetHost.start({ folders: [dirname(path)] });
  const lambda = parseLambda(formula, { types: new TypeUniverse({ references: [path] }), trusted: true });
  expect(await (await host.compile(lambda))()).toBe(2);
  await host.close();
});
