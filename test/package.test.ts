// The package as users get it, outside the checkout.
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { dotnet, execute, modelsPath, npm, root, scratch } from "./harness/dotnet.ts";
import { sourceCopy, tarball } from "./harness/packing.ts";

const example = `
import { Expression as E, Types, TypeUniverse, compile, DotnetHost } from "ilex";

const types = new TypeUniverse({ references: ["Models.dll"] });
const Person = types.get("Models.Person");
const name = E.parameter(Types.string, "name");
const make = E.lambda(E.memberInit(E.new(Person), E.bind(Person.getProperty("Name"), name)), name);

const x = E.parameter(Types.int32, "x");
const square = E.lambda(E.multiply(x, x), x);

const assembly = compile({ Make: make, Square: square }, { assemblyName: "Demo", typeName: "Demo.Lambdas" });
console.log(assembly.bytes instanceof Uint8Array);
assembly.save("Demo.dll");

const host = await DotnetHost.start();
const fn = await host.compile(square);
console.log(await fn(12));
console.log((await host.compare(square, [[3], [46341]])).agrees);
await host.close();
`;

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

function runExampleFrom(source) {
  const app = scratch();
  writeFileSync(join(app, "package.json"), '{ "type": "module" }');
  npm(["install", "--prefer-offline", "--no-audit", source], app);
  copyFileSync(modelsPath, join(app, "Models.dll"));
  writeFileSync(join(app, "example.js"), example);
  expect(
    execute(process.execPath, ["example.js"], {
      cwd: app,
      env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined },
    }),
  ).toBe("true\n144\ntrue\n");
  expect(execute(join(app, "node_modules", ".bin", "ilex"), ["run", "(int x) => x * x", "12"])).toBe("144\n");
  return app;
}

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

test("from a git URL, the example runs", () => {
  const repository = sourceCopy();
  const git = (...args) =>
    execute("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], { cwd: repository });
  git("init", "--quiet");
  git("add", ".");
  git("commit", "--quiet", "--message", "Copy");
  runExampleFrom(`git+${pathToFileURL(repository)}`);
});
