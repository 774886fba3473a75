// The package as users get it, outside the checkout.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dotnet, execute, root } from "./harness/dotnet.ts";
import { example, runExampleFrom } from "./harness/installing.ts";
import { tarball } from "./harness/packing.ts";

const typedUse = `
const power = await host.compile<(x: number) => number>(square);
const results: number[] = [await power(2), ...(await power.map([[1], [2]])), (await power.run(3)).arguments[0]];
const value: number | undefined = (await power.map(new Set<[number]>(), { outcomes: true }))[0].value;
const bound = await host.createDelegate<(x: number) => number>(assembly.getMethod("Square"));
const untyped: import("ilex").HostFunction = fn;
// @ts-expect-error
await bound("2");
// @ts-expect-error
await power.map([["2"]]);
// @ts-expect-error
await power.keep();
// @ts-expect-error
const text: string | undefined = (await power.run(2)).value;
`;

test("from a tarball, the example runs and type-checks, and a C# project calls what it saved", () => {
  const app = runExampleFrom(tarball());

  writeFileSync(join(app, "example.ts"), example + typedUse);
  execute(
    join(root, "node_modules", ".bin", "tsc"),
    ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "--lib", "esnext,dom", "example.ts"],
    { cwd: app },
  );

  const references = ["Demo", "Models"].map((name) => `<Reference Include="../${name}.dll" />`).join("");
  const project = join(app, "consumer");
  mkdirSync(project);
  writeFileSync(
    join(project, "consumer.csproj"),
    `<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup><ItemGroup>${references}</ItemGroup></Project>`,
  );
  writeFileSync(
    join(project, "Program.cs"),
    'System.Console.Write($"{Demo.Lambdas.Square(x: 12)} {Demo.Lambdas.Make(name: "Ada").Name}");',
  );
  expect(dotnet(["run"], { cwd: project })).toBe("144 Ada");
});
