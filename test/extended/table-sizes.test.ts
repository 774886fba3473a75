// An index takes two bytes up to 65,535 rows, and a coded one up to fewer. .NET reads what is written at each edge.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { AssemblyBuilder, DotnetHost, OpCodes, Types, TypeUniverse, verify } from "ilex";
import { afterAll, expect, test } from "vitest";
import { judge, scratch } from "../harness/dotnet.ts";

const host = await DotnetHost.start();
afterAll(() => host.close());

const int = Types.int32;
const perOwner = 5000;
const sevenFrom = (method) => method.getILGenerator().emit(OpCodes.Ldc_I4_7).emit(OpCodes.Ret);

function spread(count, define) {
  for (let first = 0; first < count; first += perOwner)
    define(
      `Owner${first}`,
      Array.from({ length: Math.min(perOwner, count - first) }, (_, index) => `n${index}`),
    );
}

/** The last type has no members, and the last method has no parameters. */
function build({ fields = 0, methods = 0, parameters = 0, types = 0 }) {
  const assembly = new AssemblyBuilder("Edge", { debug: true });
  const holder = (name) => assembly.defineType(name, { static: true });
  spread(fields, (owner, names) => {
    const type = holder(`F${owner}`);
    for (const name of names) type.defineField(name, int, { static: true });
  });
  const others = Math.ceil(parameters / perOwner) + 1;
  spread(methods - others, (owner, names) => {
    const type = holder(`M${owner}`);
    for (const name of names) sevenFrom(type.defineMethod(name, { static: true }, int));
  });
  for (let index = 3; index < types; index++) holder(`T${index}`);
  const program = holder("Program");
  spread(parameters, (owner, names) =>
    sevenFrom(
      program.defineMethod(
        owner,
        { static: true },
        int,
        names.map((name) => ({ name, type: int })),
      ),
    ),
  );
  const last = program.defineMethod("Last", { static: true }, int);
  sevenFrom(last);
  holder("Empty");
  return last;
}

function saved(assembly) {
  const path = join(scratch(), "Edge.dll");
  assembly.save(path);
  return path;
}

test.each([
  { parameters: 65_535 },
  { fields: 65_535 },
  { methods: 65_535 },
  { fields: 65_535, methods: 65_534, parameters: 65_533 },
  { fields: 65_536, parameters: 65_534, methods: 32_768, types: 16_384 },
  { fields: 2047, parameters: 2047, methods: 2047 },
  { fields: 2048, parameters: 16_383, methods: 8192 },
])("%j loads, and reads back", async (counts) => {
  const last = build(counts);
  expect(await host.invoke(last)).toBe(7);
  const path = saved(last.declaringType.assembly);
  judge("declarations", dirname(path), path);
  const lines = readFileSync(`${path}.txt`, "utf8")
    .split("\n")
    .filter((line) => !line.includes("<Padding>"));
  const starting = (word) => lines.filter((line) => line.startsWith(word));
  const wanted = [counts.fields ?? 0, counts.methods ?? starting("method").length, counts.parameters ?? 0];
  expect([
    starting("field").length,
    starting("method").length,
    starting("method").join().match(/n\d+=/g)?.length ?? 0,
  ]).toEqual(wanted);
  expect(judge("pdb", path)).toBe("");

  const own = new TypeUniverse({ references: [path] }).references.listed[0].types.filter(({ isVisible }) => isVisible);
  const methods = own.flatMap(({ declared }) => declared.methods);
  const named = methods.flatMap((method) => method.getParameters()).filter(({ name }) => name);
  expect([own.flatMap(({ declared }) => declared.fields).length, methods.length, named.length]).toEqual(wanted);
  expect(verify(path)).toEqual({ methodCount: methods.length, errors: [] });
});

test("a PDB has exactly 65,535 named locals, and then a scope with none", () => {
  const type = new AssemblyBuilder("Edge", { debug: true }).defineType("Locals", { static: true });
  spread(65_535, (owner, names) => {
    const il = type.defineMethod(owner, { static: true }).getILGenerator();
    for (const name of names) il.declareLocal(int).setLocalSymInfo(name);
    il.beginScope().emit(OpCodes.Nop).endScope().emit(OpCodes.Ret);
  });
  expect(judge("pdb", saved(type.assembly)).match(/n\d+#\d+/g)).toHaveLength(65_535);
});

test("a number that its column cannot hold is an error", () => {
  const type = new AssemblyBuilder("Edge").defineType("Wide");
  type.defineGenericParameters(Array.from({ length: 65_537 }, (_, index) => `T${index}`));
  expect(() => type.assembly.build()).toThrow("GenericParam.number cannot hold 65536");
});
