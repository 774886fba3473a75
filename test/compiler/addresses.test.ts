import { CSharpBinder, DotnetHost, Expression as E, parseLambda, Types } from "ilex";
import { describe, expect, test, vi } from "vitest";
import { compareAll, evaluate, results, T } from "../harness/oracle.ts";
import {
  bool,
  boxed,
  call,
  double,
  increment,
  int,
  k,
  lambda,
  make,
  object,
  string,
  tuple,
  using,
} from "../harness/trees.ts";

const point = T("System.Drawing.Point");
const counter = T("Models.Counter");
const strongBox = (argument) => `System.Runtime.CompilerServices.StrongBox<${argument}>`;
const typed = (delegate, built) => E.lambda(T(delegate), built.body, built.parameters);

describe("what is not a place", () => {
  test("is passed by reference as a fresh copy on each call", async () => {
    expect(await results(E.lambda(increment(k(42))), [[], []])).toEqual([43, 43]);
    expect(await evaluate(increment(call("System.Math", "Abs", k(-42))))).toBe(43);
  });

  test("can be a struct constant given to an in parameter", async () => {
    const created = E.new(counter.getConstructors()[1], k({ Value: 40 }, T("Models.Cell")), k(2));
    expect(await results(E.lambda(E.field(created, "Count")), [[], []])).toEqual([42, 42]);
  });

  test("includes a variable of a more specific type, which the callee must not overwrite", async () => {
    expect(await evaluate(using(k("text"), (v) => [E.call(T("Models.Refs").getMethod("Replace"), v), v]))).toBe("text");
  });

  test("includes a read-only field", async () => {
    const frozen = (box) => E.field(box, "Frozen");
    expect(
      await evaluate(using(make("Models.Box"), (box) => [call(frozen(box), "Bump"), E.field(frozen(box), "Count")])),
    ).toBe(5);
  });

  test("includes a struct constant, so a write to it is lost", async () => {
    const constant = k({ X: 0, Y: 1 }, point);
    expect(await evaluate(E.block(E.assign(E.property(constant, "X"), k(5)), E.property(constant, "X")))).toBe(0);
  });
});

describe("a by-ref parameter", () => {
  test("is read through its address", async () => {
    expect(
      await results(
        typed(
          "Models.InString",
          lambda(["string&"], (a) => E.equal(a, k(null))),
        ),
        [[null], [""]],
      ),
    ).toEqual([true, false]);
    expect(
      await results(
        typed(
          "Models.ByRef",
          lambda(["int&"], (a) => a),
        ),
        [[7]],
      ),
    ).toEqual([7]);
  });

  test("is itself the address for a call on it", async () => {
    const equals = typed(
      "Models.InDoubles",
      lambda(["double&", "double&"], (a, b) => E.call(a, double.getMethod("Equals", [double]), b)),
    );
    expect(
      await results(equals, [
        [1.5, 1.5],
        [1.5, 2],
      ]),
    ).toEqual([true, false]);
  });

  test("can be a ref struct whose property is read", async () => {
    const readerType = T("System.Text.Json.Utf8JsonReader");
    const isNull = (reader) => E.equal(E.property(reader, "TokenType"), k("Null", T("System.Text.Json.JsonTokenType")));
    const read = typed(
      "Models.JsonRead",
      lambda([readerType.makeByRefType()], (reader) => E.condition(isNull(reader), k(0), call(reader, "GetInt32"))),
    );
    const parse = lambda(["byte[]"], (bytes) => {
      const reader = make(
        `${readerType}`,
        E.convert(bytes, T("System.ReadOnlySpan<byte>")),
        E.default(T("System.Text.Json.JsonReaderOptions")),
      );
      return using(reader, (v) => [call(v, "Read"), E.invoke(E.convert(read, read.type), v)]);
    });
    expect(
      await results(
        parse,
        ["null", "17"].map((text) => [new TextEncoder().encode(text)]),
      ),
    ).toEqual([0, 17]);
  });

  test("shows its final value to the caller", async () => {
    const parse = typed(
      "Models.Parser",
      lambda([string, "int&"], (text, value) => E.call(int.getMethod("TryParse", [string, T("int&")]), text, value)),
    );
    const [{ rows }] = await compareAll([{ lambda: parse, rows: [["12"]] }]);
    expect(rows[0]).toMatchObject({ agrees: true, ilex: { value: true, arguments: ["12", 12] } });
  });
});

describe("a by-ref argument reaches", () => {
  test("the end of a chain of fields", async () => {
    const nested = "System.ValueTuple<System.ValueTuple<int, int>, int>&";
    const bump = typed(
      "Models.TupleRef",
      lambda([nested], (a) => increment(E.field(E.field(a, "Item1"), "Item2"))),
    );
    const [{ rows }] = await compareAll([{ lambda: bump, rows: [[{ Item1: { Item1: 1, Item2: 2 }, Item2: 3 }]] }]);
    expect(rows[0]).toMatchObject({ agrees: true, ilex: { arguments: [{ Item1: { Item1: 1, Item2: 3 }, Item2: 3 }] } });
  });

  test("a field, as an out argument", async () => {
    const find = lambda(["System.Collections.Generic.Dictionary<string, string>"], (map) =>
      using(make(strongBox("string")), (box) => [
        E.call(map, "TryGetValue", null, k("a"), E.field(box, "Value")),
        E.field(box, "Value"),
      ]),
    );
    expect(await results(find, [[{ a: "found" }]])).toEqual(["found"]);
  });

  test("a struct's property and indexer, by writing back", async () => {
    expect(await evaluate(using(E.default(point), (v) => [increment(E.property(v, "X")), E.property(v, "X")]))).toBe(1);
    expect(
      await evaluate(using(E.default(counter), (v) => [increment(E.property(v, "Item", k(5))), E.field(v, "Count")])),
    ).toBe(1);
  });

  test("a box's content, through Unbox", async () => {
    expect(
      await evaluate(
        using(boxed(E.default(counter)), (v) => [
          call(E.unbox(v, counter), "Bump"),
          E.field(E.unbox(v, counter), "Count"),
        ]),
      ),
    ).toBe(1);
  });
});

describe("compound assignment", () => {
  test("to a struct's member acts on a copy, unlike plain assignment", async () => {
    const pair = E.default(T("System.ValueTuple<int, int>"));
    const item = (v) => E.field(v, "Item1");
    expect(await evaluate(using(pair, (v) => [E.addAssign(item(v), k(5)), item(v)]))).toBe(0);
    expect(await evaluate(using(pair, (v) => [E.assign(item(v), E.add(item(v), k(5))), item(v)]))).toBe(5);
  });

  test("evaluates the object once", async () => {
    const counted = (n) => E.block(increment(n), make(strongBox("int"), k(42)));
    expect(await evaluate(using(k(0), (n) => tuple(E.addAssign(E.field(counted(n), "Value"), k(33)), n)))).toEqual([
      75, 1,
    ]);
  });

  test("updates an element of a grid, and a property", async () => {
    expect(
      await evaluate(
        using(E.newArrayBounds(int, k(1), k(2)), (v) => [E.addAssign(E.arrayAccess(v, k(0), k(1)), k(4)), v]),
      ),
    ).toEqual([[0, 4]]);
    const age = (v) => E.postIncrementAssign(E.property(v, "Age"));
    expect(await evaluate(using(make("Models.Person"), (v) => [age(v), tuple(age(v), E.property(v, "Age"))]))).toEqual([
      1, 2,
    ]);
  });

  test("applies its conversion", async () => {
    const concat = string.getMethod("Concat", [object, object]);
    const length = lambda([string], (text) => boxed(E.property(text, "Length")));
    expect(await evaluate(using(k(10, object), (v) => [E.addAssign(v, k("abc"), concat, length), v]))).toBe(5);
  });
});

describe("structs", () => {
  test("call inherited methods", async () => {
    const attributes = T("System.IO.FileAttributes");
    const held = E.field(make(strongBox("System.IO.FileAttributes"), k("Hidden, ReadOnly", attributes)), "Value");
    expect(await evaluate(call(held, "HasFlag", E.convert(k("Hidden", attributes), T("System.Enum"))))).toBe(true);
    expect(await evaluate(E.call(call("System.Math", "Abs", k(-1)), object.getMethod("ToString")))).toBe("1");
    expect(await evaluate(E.property(E.call(k(true), object.getMethod("GetType")), "Name"))).toBe(bool.name);
  });

  test("take initialisers, after any constructor of their own", async () => {
    expect(await evaluate(E.memberInit(E.new(point), E.bind(point.getProperty("X"), k(3))))).toMatchObject({
      X: 3,
      Y: 0,
    });
    const primed = T("Models.Primed");
    expect(await evaluate(E.memberInit(E.new(primed), E.bind(primed.getField("X"), k(3))))).toEqual({ X: 3, Y: 9 });
    const box = T(strongBox("System.ValueTuple<int, int>"));
    const value = box.getField("Value");
    expect(
      await evaluate(E.memberInit(E.new(box), E.memberBind(value, E.bind(value.fieldType.getField("Item1"), k(42))))),
    ).toEqual({ Value: { Item1: 42, Item2: 0 } });
  });

  test("that are spans can be locals and parameters", async () => {
    const span = T("System.Span<int>");
    const fill = lambda([span], (part) => call(part, "Fill", k(9)));
    const run = lambda(["int[]"], (array) =>
      using(E.convert(array, span), (v) => [E.invoke(E.convert(fill, fill.type), call(v, "Slice", k(1))), array]),
    );
    expect(fill.type.definition.assembly).toBeNull();
    expect(fill.returnType).toBe(Types.void);
    expect(await results(run, [[[1, 2, 3]]])).toEqual([[1, 9, 9]]);
  });
});

test("a value is evaluated before its store to a grid fails, in optimised code too", async () => {
  vi.stubEnv("DOTNET_TieredCompilation", "0");
  const host = await DotnetHost.start().finally(() => vi.unstubAllEnvs());
  const store = await host.compile(
    parseLambda("(int[,] grid, List<int> log) => { grid[0, 5] = log.RemoveAll(x => true); }"),
  );
  const { exception, arguments: after } = await store.run([[1]], [7]);
  await host.close();
  expect([exception?.type, after[1]]).toEqual(["System.IndexOutOfRangeException", []]);
});

test("a dynamic call site takes a by-ref parameter by value", async () => {
  const r = E.parameter(int.makeByRefType());
  const sum = E.dynamic(CSharpBinder.binaryOperation("Add"), Types.object, r, E.assign(r, k(100)));
  expect(await results(E.lambda(sum, r), [[1]])).toEqual([101]);
});
