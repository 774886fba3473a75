// The runtime keeps some framework types in another assembly than their reference assembly says.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Expression as E } from "ilex";
import { expect, test } from "vitest";
import { readProfile } from "../../src/image/profile.ts";
import { sharedFramework } from "../../src/types/framework.ts";
import { root } from "../harness/dotnet.ts";
import { evaluate, T } from "../harness/oracle.ts";
import { k, make } from "../harness/trees.ts";

const nonPublic = true;
const callHidden = (object, name, ...args) =>
  E.call(
    object,
    object.type.getMethod(
      name,
      args.map(({ type }) => type),
      { nonPublic },
    ),
    args,
  );
const items = T("System.Collections.ObjectModel.Collection<string>").getProperty("Items", null, { nonPublic });
const textReader = () =>
  E.call(
    T("System.Xml.XmlDictionaryReader").getMethod("CreateDictionaryReader"),
    make("System.Xml.XmlNodeReader", make("System.Xml.XmlDocument")),
  );

// biome-ignore format: a table
test.each([
  ["System.Private.Xml", () => E.property(callHidden(make("System.Xml.XmlDocument"), "CreateDefaultAttribute", k(""), k("a"), k("")), "Name"), "a"],
  ["System.Private.Uri", () => callHidden(make("System.HttpStyleUriParser"), "IsWellFormedOriginalString", make("System.Uri", k("http://example.org/"))), true],
  ["System.Private.DataContractSerialization", () => callHidden(textReader(), "IsTextNode", k("Text", T("System.Xml.XmlNodeType"))), true],
  ["System.Private.CoreLib", () => E.property(make("System.Collections.ObjectModel.Collection<string>"), items), []],
])("a protected member that is in %s can be used", async (_, tree, result) => {
  expect(await evaluate(tree())).toEqual(result);
});

test("the package's profile knows each type's home as the runtime does", () => {
  const profile = readProfile(readFileSync(join(root, "dist", "net10.0.profile")));
  const homes = new Set();
  for (const assembly of sharedFramework().assemblies) {
    for (const type of assembly.types.filter((each) => each.isVisible && !each.declaringType)) {
      const home = profile.homeOf(assembly.name, type.fullName);
      expect(home).toBe(sharedFramework().homeOf(type));
      homes.add(home);
    }
  }
  expect([...homes]).toEqual(expect.arrayContaining(["System.Private.Xml.Linq", "System.Linq"]));
});
