import { readdirSync } from "node:fs";
import { join } from "node:path";
import { disassemble } from "ilex";
import { expect, test } from "vitest";
import { root } from "./harness/dotnet.ts";
import { ildasm, instructionsIn } from "./harness/ildasm.ts";
import { runModule } from "./harness/samples.ts";

const outputs = {
  "column-formulas.ts": [
    "Mistyped:1:1: There is nothing named Prise. Did you mean Price?",
    "  Prise * Count",
    "  ^~~~~",
    expect.stringMatching(/^Prying:1:\d+: .*GetType.* is not allowed here/),
    "  Product.GetType().Assembly.Location",
    expect.stringContaining("^~"),
    "Total: 110.25 | 38.40",
    "Large: true | false",
    "Label: 5 x HOLLY WREATH | 12 x IVY",
  ],
  "first-look.ts": expect.arrayContaining([
    "  x => (x * x)",
    "  IL_0002: mul.ovf",
    "12     144                       144",
    "They agree.",
  ]),
  "emit/dynamic-methods.ts": [
    "Hello from IL",
    "123456789 squared is 15241578750190521",
    "The private balance is 42",
    "The internal branch is Holly Street",
  ],
  "emit/generic-try-get.ts": ["open: false, null", "closed: true, holly"],
  "emit/delegate-tricks.ts": [
    "nothing done: false, total 7, receipt null",
    "nothing returned: 0",
    "http://localhost:8080/",
  ],
  "emit/enum-from-rows.ts": ["C# sees Shipped = 20, version 2.1.0.0", "The host says Delivered"],
  "emit/grid-row.ts": ["Product name: Holly wreath", "Unit price: 12.50"],
  "emit/closures-and-overrides.ts": ["counted 100000", "20! = 2432902008176640000", "the collection holds HOLLY"],
  "emit/row-mapper.ts": [
    '{"Name":"Ivy","Height":null}',
    '[{"Name":"Holly","Height":2.5},{"Name":"Moss","Height":null}]',
  ],
  "emit/proxies-and-program.ts": ["before", "after", "berries"],
  "emit/partial-application.ts": ["Reflection calls the second parameter count", "Four cost 10.00"],
  "emit/native-struct.ts": ["17 = 5 x 3 + 2", "A billion seconds in, it was 2001-09-09"],
  "emit/signed-resource.ts": ["C# reads: Season's greetings", "Its key token is the one that Ilex gave: True"],
  "emit/tokens-and-calls.ts": [
    "System.Guid",
    "System.String Trim()",
    "System.String Empty",
    "Int32 Length",
    "call: never looked at this",
    "callvirt: System.NullReferenceException",
  ],
};

test("every sample is listed here", () => {
  const files = ["", "emit"].flatMap((folder) =>
    readdirSync(join(root, "samples", folder)).map((file) => (folder ? `${folder}/${file}` : file)),
  );
  expect(files.filter((file) => file.endsWith(".ts")).sort()).toEqual(Object.keys(outputs).sort());
});

test.each(Object.keys(outputs))(
  "%s prints what it should, and ildasm reads its assemblies as Ilex does",
  async (file) => {
    const { lines, assemblies } = await runModule(join(root, "samples", file));
    expect(lines).toEqual(outputs[file]);
    expect(assemblies.length).toBeGreaterThan(0);
    const references = assemblies.map(({ bytes }) => bytes);
    const packages = file.includes("row-mapper") ? ["Microsoft.Data.Sqlite@10.0.12"] : [];
    for (const assembly of assemblies) {
      expect(instructionsIn(disassemble(assembly, { references, packages }))).toEqual(instructionsIn(ildasm(assembly)));
    }
  },
);
