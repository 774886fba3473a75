// What needs no SDK. Packages and projects are in test/extended/references.test.ts.
import { copyFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { AssemblyBuilder, compileToMethod, Expression as E, parseLambda, TypeUniverse } from "ilex";
import { afterEach, expect, test, vi } from "vitest";
import { modelsPath, scratch } from "../harness/dotnet.ts";
import { sharedHost } from "../harness/oracle.ts";

const host = await sharedHost();
afterEach(() => void vi.unstubAllEnvs());

/** An assembly with one class of its own name, whose Get gives the body's value. */
function library(name, body, path?) {
  const assembly = new AssemblyBuilder(name);
  compileToMethod(E.lambda(body), assembly.defineType(name).defineMethod("Get", { static: true }));
  if (path) assembly.save(path);
  return assembly;
}

function userOf(version, files, packages) {
  const home = join(packages, "inner", version);
  for (const [path, value] of Object.entries(files)) library("Inner", E.constant(value), join(home, path));
  const inner = new TypeUniverse({ references: [join(home, "lib/Inner.dll")] }).get("Inner");
  const path = join(scratch(), "Outer.dll");
  library("Outer", E.call(inner, "Get"), path);
  const specific = Object.keys(files).filter((file) => file.startsWith("runtimes"));
  const runtimeTargets = Object.fromEntries(
    specific.map((file) => [file, { rid: file.split("/")[1], assetType: "runtime" }]),
  );
  const deps = {
    runtimeTarget: { name: "net" },
    targets: { net: { [`Inner/${version}`]: { runtime: { "lib/Inner.dll": {} }, runtimeTargets } } },
    libraries: { [`Inner/${version}`]: { type: "package", path: `inner/${version}` } },
  };
  writeFileSync(path.replace("dll", "deps.json"), JSON.stringify(deps));
  return path;
}

test("a DLL brings what its deps.json names, for this platform, and each universe keeps its own version", async () => {
  const packages = scratch();
  vi.stubEnv("NUGET_PACKAGES", packages);
  const first = userOf("1.0.0", { "lib/Inner.dll": "one" }, packages);
  const files = { "lib/Inner.dll": "stub", "runtimes/any/Inner.dll": "two", "runtimes/ios/Inner.dll": "other" };
  const second = userOf("2.0.0", files, packages);
  const run = async (...references) => {
    const types = new TypeUniverse({ references });
    return (await host.compile(parseLambda("() => Outer.Get() + Inner.Get()", { types, trusted: true })))();
  };
  expect([await run(first), await run(second), await run(first, second)]).toEqual(["oneone", "twotwo", "twotwo"]);
  expect(await host.invoke((await host.load(first)).getType("Outer").getMethod("Get"))).toBe("one");
});

test("a damaged deps.json, a missing project and a malformed package are named", () => {
  const path = join(scratch(), "Models.dll");
  copyFileSync(modelsPath, path);
  writeFileSync(join(dirname(path), "Models.deps.json"), "{}");
  expect(() => new TypeUniverse({ references: [path] })).toThrow("Models.deps.json is damaged");
  expect(() => new TypeUniverse({ references: ["No.csproj"] })).toThrow("Cannot read No.csproj");
  expect(() => new TypeUniverse({ packages: ['A" />'] })).toThrow("is not a package. Write one as");
  expect(() => new TypeUniverse({ packages: ["A@1.0", "a@2.0"] })).toThrow("in two versions");
});

test("a library's hidden copy of a framework type does not shadow it", () => {
  const assembly = new AssemblyBuilder("Polyfills");
  assembly.defineType("System.Index", { access: "internal" });
  expect(new TypeUniverse({ references: [assembly.build().bytes] }).get("System.Index").isValueType).toBe(true);
});

test("a loaded assembly offers its types, which mean that very load", async () => {
  const path = join(scratch(), "Offered.dll");
  const builder = library("Offered", E.constant(7), path);
  for (const source of [path, builder, builder.build().bytes]) {
    const loaded = await host.load(source, { collectible: true });
    expect(loaded.getTypes().map(String)).toEqual(["Offered"]);
    expect(loaded.getType("Offered")).toBe(loaded.types.get("Offered"));
    const get = await host.createDelegate(loaded.getType("Offered").getMethod("Get"));
    expect(await get()).toBe(7);
    await loaded.unload();
    await expect(get()).rejects.toThrow("its assembly was unloaded");
  }
});
