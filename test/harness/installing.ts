// Installs the package in a new project, and uses it there.
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { execute, modelsPath, npm, scratch } from "./dotnet.ts";

export const example = `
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

export function runExampleFrom(source) {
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
