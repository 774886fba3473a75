// How written assemblies refer to types and members.
import { AssemblyBuilder, compile, compileToMethod, Expression as E, OpCodes, parseLambda, Types } from "ilex";
import { expect, test } from "vitest";
import { MetadataReader } from "../../src/image/metadata-reader.ts";
import { PeImage } from "../../src/image/pe-reader.ts";
import { evaluate, sharedHost, T } from "../harness/oracle.ts";
import { call, increment, int, k, make, string, tuple, using } from "../harness/trees.ts";

function rowsOf({ bytes }, table) {
  const rows = new MetadataReader(new PeImage(bytes, "test").metadata, "test").tables[table];
  return rows.tokens().map((token) => rows.row(token));
}

test("references name contract assemblies, never the core library", () => {
  const assembly = compile([E.lambda(tuple(make("System.Collections.Generic.List<int>"), k("1.5", Types.decimal)))]);
  expect(
    rowsOf(assembly, "AssemblyRef")
      .map(({ name }) => name)
      .sort(),
  ).toEqual(["System.Collections", "System.Runtime"]);
});

test("a generic type's field is referred to by its declared type", async () => {
  const read = E.field(make("System.Runtime.CompilerServices.StrongBox<int>", k(3)), "Value");
  expect([...rowsOf(compile([E.lambda(read)]), "MemberRef").find(({ name }) => name === "Value").signature]).toEqual([
    0x06, 0x13, 0,
  ]);
  expect(await evaluate(read)).toBe(3);
});

test("overloads that differ only before substitution stay apart", async () => {
  const [generic, plain] = T("Models.Holder<int>")
    .getMethods()
    .filter(({ name }) => name === "Pick");
  expect(
    await evaluate(tuple(...[generic, plain].map((method) => E.call(make("Models.Holder<int>"), method, k(1))))),
  ).toEqual(["generic", "int"]);
});

test("modifiers are kept on an init setter, an in parameter and a volatile field", async () => {
  const holder = T("Models.Holder<string>");
  const made = E.memberInit(E.new(holder), E.bind(holder.getProperty("Value"), k("set")));
  expect(
    await evaluate(
      using(made, (v) =>
        tuple(E.property(v, "Value"), E.call(v, "Measure", null, k(4n)), increment(E.field(v, "Flag"))),
      ),
    ),
  ).toEqual(["set", 4, 1]);
});

test("a nested type is scoped to its enclosing type", async () => {
  const walk = using(call(make("System.Collections.Generic.List<int>", k([5])), "GetEnumerator"), (v) => [
    call(v, "MoveNext"),
    E.property(v, "Current"),
  ]);
  const { namespace, scope } = rowsOf(compile([E.lambda(walk)]), "TypeRef").find(({ name }) => name === "Enumerator");
  expect([namespace, scope >>> 24]).toEqual(["", 0x01]);
  expect(await evaluate(walk)).toBe(5);
  expect(await evaluate(E.field(make("Models.Holder<int>.Nested<string>"), "Pair"))).toEqual({ Item1: 0, Item2: null });
});

test("a type being built can be an element, a grid's element and a catch type, and call a second built assembly", async () => {
  const twice = new AssemblyBuilder("Second").defineType("Second").defineMethod("Twice", { static: true }, int, [int]);
  twice.getILGenerator().emit(OpCodes.Ldarg_0).emit(OpCodes.Dup).emit(OpCodes.Add).emit(OpCodes.Ret);

  const assembly = new AssemblyBuilder("First");
  const method = assembly.defineType("Program").defineMethod("Run", { static: true });
  const [failure, cell] = [
    assembly.defineType("Failure", {}, Types.exception),
    assembly.defineType("Cell", { kind: "struct" }),
  ];
  const value = cell.defineField("Value", int);
  failure.defineDefaultConstructor();
  const body = using(E.newArrayBounds(cell, k(2), k(2)), (grid) => {
    const at = (row) => E.arrayAccess(grid, k(row), k(1));
    const thrown = E.throw(E.arrayIndex(E.newArrayInit(failure, E.new(failure)), k(0)));
    return [
      E.tryCatch(thrown, E.catch(failure, E.block(Types.void, increment(E.field(at(0), value))))),
      E.assign(at(1), at(0)),
      E.call(twice, E.field(at(1), value)),
    ];
  });
  compileToMethod(E.lambda(body), method);
  expect(rowsOf(assembly.build(), "MemberRef").map(({ name }) => name)).toEqual(
    expect.arrayContaining(["Get", "Set", "Address"]),
  );
  expect(await (await sharedHost()).invoke(method)).toBe(2);
});

test("string literals past the heap's limit give an error, not a wrong token", async () => {
  const literals = (count) => [
    E.lambda(
      E.block(
        Array.from({ length: count }, (_, index) => E.property(k(`${index}`.repeat(1 << 20)), "Length")).concat(
          k("last", string),
        ),
      ),
    ),
  ];
  expect(await (await (await sharedHost()).createDelegate(compile(literals(7)).methods[0]))()).toBe("last");
  expect(() => compile(literals(9))).toThrow("only 16 MB of string literals");
});

test("the same trees give the same bytes, and other trees another module id", () => {
  const build = (value) =>
    compile({ F: E.lambda(using(k(value), (v) => tuple(E.lambda(v), k([1]), E.quote(E.lambda(v))))) });
  expect(Buffer.compare(build(1).bytes, build(1).bytes)).toBe(0);
  expect(rowsOf(build(1), "Module")[0].mvid).not.toEqual(rowsOf(build(2), "Module")[0].mvid);
});

test("an anonymous type is written wherever it is named, though no node has it as its type", async () => {
  const anonymous = parseLambda("() => new { A = 1 }").returnType;
  const helpers = T("System.Runtime.CompilerServices.RuntimeHelpers");
  expect(await evaluate(E.typeIs(E.constant("a", Types.object), anonymous))).toBe(false);
  expect(await evaluate(E.property(E.constant(anonymous), "IsSealed"))).toBe(true);
  expect(await evaluate(E.call(helpers, "IsReferenceOrContainsReferences", [anonymous]))).toBe(true);

  const assembly = new AssemblyBuilder("Holding");
  assembly.defineType("Holder").defineField("Held", anonymous);
  const loaded = await (await sharedHost()).load(assembly);
  expect(loaded.getType("Holder").getField("Held").fieldType.getProperty("A").propertyType).toBe(Types.int32);
});
