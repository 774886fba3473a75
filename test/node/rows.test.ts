import { DotnetException, DotnetHost, Expression as E, HostError, parseLambda, TypeUniverse, ValueError } from "ilex";
import { afterAll, describe, expect, test } from "vitest";
import { modelsPath } from "../harness/dotnet.ts";
import { sharedHost } from "../harness/oracle.ts";

const host = await sharedHost();
const types = new TypeUniverse({ references: [modelsPath] });
const compiled = (text, options = {}, on = host) => on.compile(parseLambda(text, { types, trusted: true }), options);
const failureOf = (promise) => promise.then(expect.unreachable, (error) => error);
const counting = (count) => Array.from({ length: count }, (_, index) => [index]);

describe("map", async () => {
  const share = await compiled("(int n) => 60 / (n - 5000)");

  test("takes arrays and iterables, of any length, even if they use one array for every row", async () => {
    const square = await compiled("(long n) => n * n");
    function* reusing(row = [0]) {
      for (; row[0] < 9000; row[0]++) yield row;
    }
    async function* slowly() {
      yield* counting(9000);
    }
    const wanted = counting(9000).map(([n]) => BigInt(n * n));
    for (const rows of [counting(9000), reusing(), slowly()]) expect(await square.map(rows)).toEqual(wanted);
    expect([await square.map([]), await square.map(new Set([[3]]))]).toEqual([[], [9n]]);
    await expect(square.map(3)).rejects.toThrow("The rows must be an array or an iterable");
  });

  test("stops at an exception, names its row, and closes the iterator", async () => {
    let drawn = 0;
    function* endless() {
      try {
        for (;;) yield [drawn++];
      } finally {
        drawn = -drawn;
      }
    }
    const error = await failureOf(share.map(endless()));
    expect(error).toBeInstanceOf(DotnetException);
    expect(error).toMatchObject({ row: 5000, message: "Row 5001 (rows[5000]): Attempted to divide by zero." });
    expect(drawn).toBe(-8192);
  });

  test("gives each row's outcome if asked", async () => {
    const halve = await compiled("(int[] n) => 10 / (n[0] /= 2)");
    const outcomes = await halve.map([[[4]], [[1]], [[10]]], { outcomes: true });
    expect(outcomes.map(({ value, exception, arguments: args }) => [value, exception?.type, ...args])).toEqual([
      [5, undefined, [2]],
      [undefined, "System.DivideByZeroException", [0]],
      [2, undefined, [5]],
    ]);
  });

  test.each([
    [[{ Home: { Number: "x" } }], /: parameter who of Lambda0: at Home.Number, "x" is not a value of System.Int32/],
    [[{ Nmae: "" }], /: parameter who of Lambda0: .*Did you mean Name/],
    [[], /: Lambda0 takes 2 arguments/],
    [[null, "http://["], /: parameter where of Lambda0: no System.Uri can be made of it/],
  ])("names the row, the parameter and the member of %j, once the rows before have run", async (row, message) => {
    const log = await (await compiled("() => new List<int>()")).keep();
    const bind = await compiled("(List<int> log) => new Action<Models.Person, Uri>((who, where) => log.Add(1))");
    const direct = await compiled("(Models.Person who, Uri where) => 1");
    const rows = [[null, null], [null, null], row.length === 1 ? [...row, null] : row, [null, null]];
    const error = await failureOf(direct.map(rows));
    expect([error instanceof ValueError, error.row, error.message]).toEqual([true, 2, expect.stringMatching(message)]);
    await failureOf((await bind(log)).map(rows));
    expect(await log.read()).toEqual([1, 1]);
  });

  test("gives each row its own copies, and each result as it was then", async () => {
    const list = await (await compiled("() => new List<int> { 0 }"))();
    const add = await compiled("(List<int> list, int n) => { list.Add(n); return list; }");
    const kept = await add.keep([], 0);
    const rowsWith = (first) => [1, 2].map((n) => [first, n]);
    expect((await add.map(rowsWith(list))).map(String)).toEqual(["0,1", "0,2"]);
    const [first, second] = await add.map(rowsWith(kept));
    expect([await add(first, 9), await add(second, 9)].map(String)).toEqual(["0,1,9", "0,1,2,9"]);
  });

  describe("with a time-out", async () => {
    const hasty = await DotnetHost.start({ timeout: 1000, onOutput() {} });
    afterAll(() => hasty.close());
    const wait = await compiled("(int n) => { if (n < -1) Environment.Exit(3); Thread.Sleep(n); }", {}, hasty);

    test("allows it to each row, and names the one that is over", async () => {
      const error = await failureOf(wait.map([[300], [300], [300], [300], [-1], [0]]));
      expect(error).toBeInstanceOf(HostError);
      expect(error.message).toMatch(/^Row 5 \(rows\[4\]\): The call took over 1000 ms/);
      await expect(wait.map([[-2]])).rejects.toThrow("Row 1 (rows[0]) or a later one: The .NET host stopped");
    });
  });
});

test("plain values take a shorter way, which gives what the general way does", async () => {
  const cases = {
    byte: [0, 255, 256, -1, 1.5, 7n, "7", -0],
    char: ["5", 5, "ab", "\n", "\ud800"],
    bool: [true, 1, "true"],
    "System.DayOfWeek": [1, 2 ** 31, "Friday"],
    ulong: [2 ** 53 - 1, 2 ** 53, 2n ** 64n - 1n, 2n ** 64n, -1n],
    "long?": [null, -(2n ** 63n), -5, undefined],
    float: [0.1, 1e39, -1e-50, 16777217, 1n],
    double: [5e-324, 1e21, -0, Number.NaN, "1"],
    decimal: ["-0.00", "007.50", 1e21, 0.1, -0, "1.", "1,5", Number.NaN],
    "System.DateTime": ["2024-02-28", "2024-02-28T23:59:59.1234567Z", new Date(0), new Date(Number.NaN), 5],
    "System.DateOnly": ["0001-01-01", "2024-12-28"],
    "System.Guid": ["0F8FAD5B-D9CB-469F-A165-70867728950E"],
    "Models.Wide": [-(2n ** 63n), 3],
    string: ["", '"\\\0é\u2028😀', "\ud800", 1],
    "Models.Person": [{ Age: 3, Name: "a" }, { Name: "a", Age: 3, Tags: ["x"] }, { Home: {} }, { Age: null }],
    "System.Tuple<int, string>": [{ Item2: "b", Item1: 1 }],
    "System.Collections.Generic.Dictionary<string, int>": [JSON.parse('{ "__proto__": 1, "toJSON": 2 }')],
  };
  for (const [name, inputs] of Object.entries(cases)) {
    const [type, parameter] = [types.get(name), E.parameter(types.get(name))];
    const asArgument = await host.compile(E.lambda(parameter, parameter));
    for (const value of inputs) {
      const asSlot = async () => (await host.compile(E.lambda(E.slot(type, "value")), { slots: { value } }))();
      const settled = (promise) => promise.catch((error) => error.message.replace(/^.*?: /, ""));
      expect(await settled(asArgument(value)), `${name} ${value}`).toEqual(await settled(asSlot()));
    }
  }
});

test("a long list arrives whole, whatever its items are, and a bad one is named", async () => {
  const items = Array.from({ length: 5000 }, (_, index) => (index === 2500 ? 1n : `${index}`));
  for (const type of ["object[]", "List<object>", "IReadOnlyList<object>", "HashSet<object>"])
    expect(await (await compiled(`(${type} items) => items`))(items)).toEqual(items);
  const dates = [...Array(4999).fill("2024-01-01"), "2024-02-30"];
  await expect((await compiled("(DateOnly[] dates) => 1"))(dates)).rejects.toThrow("at [4999], no System.DateOnly");
});

describe("typed arrays", () => {
  const kinds = { sbyte: Int8Array, byte: Uint8Array, short: Int16Array, ushort: Uint16Array, int: Int32Array };
  const wide = {
    uint: Uint32Array,
    long: BigInt64Array,
    ulong: BigUint64Array,
    float: Float32Array,
    double: Float64Array,
  };
  test.each(Object.entries({ ...kinds, ...wide }))(
    "%s[] crosses as bytes, and back only if asked",
    async (name, Kind) => {
      const given = new Kind(Uint8Array.from({ length: 32 }, (_, index) => 250 - index * 7).buffer).subarray(1);
      const text = `(${name}[] a) => a`;
      expect(await (await compiled(text, { typedArrays: true }))(given)).toEqual(given);
      expect(await (await compiled(text))(given)).toEqual([...given]);
    },
  );

  test("are copied at the call, and fit wherever their numbers do", async () => {
    const text =
      '(object o, IEnumerable<double> e, List<long> l, double[] d, Memory<int> m) => $"{o} {e.Sum()} {l[0]} {d[0]} {m.Length}"';
    const reals = Float64Array.of(1.5, 2);
    const calling = (await compiled(text))(reals, reals, Int32Array.of(3), Int8Array.of(-4), Int32Array.of(1, 2));
    reals.fill(0);
    expect(await calling).toBe("System.Double[] 3.5 3 -4 2");
    await expect((await compiled("(int[] a) => 1"))(Uint32Array.of(1, 2 ** 31))).rejects.toThrow("at [1], 2147483648");
  });

  test("inside a result can be changed and passed back", async () => {
    const make = await compiled("() => (new[] { new[] { 1.5 }, new double[0] }, new[] { DayOfWeek.Monday })", {
      typedArrays: true,
    });
    const pair = await make();
    expect(pair).toEqual({ Item1: [Float64Array.of(1.5), Float64Array.of()], Item2: [1] });
    const first = await compiled("((double[][], DayOfWeek[]) pair) => pair.Item1[0][0]");
    expect(await first(pair)).toBe(1.5);
    pair.Item1[0][0] = 4;
    expect(await first(pair)).toBe(4);
  });
});
