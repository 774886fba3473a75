import { compile, Expression as E, parseLambda, Types } from "ilex";
import { describe, expect, test } from "vitest";
import { compareAll, resultOf, results, sharedHost, T } from "../harness/oracle.ts";
import { int, k, lambda, long, string } from "../harness/trees.ts";

/** The optimised IL, and the results, which must be .NET's with and without the optimiser. */
async function optimized(source, rows) {
  const tree = typeof source === "string" ? parseLambda(source) : source;
  const [[on], [off]] = await Promise.all(
    [true, false].map((optimize) => compareAll([{ lambda: tree, rows }], { optimize })),
  );
  expect([on.agrees, off.agrees]).toEqual([true, true]);
  return {
    il: String(compile(tree)),
    plain: String(compile(tree, { optimize: false })),
    values: on.rows.map(({ ilex }) => resultOf(ilex)),
  };
}

describe("a lambda that never escapes", () => {
  test.each([
    ["(int n) => { Func<int> next = () => ++n; next(); return next() + n; }", 14],
    ["(int n) => { Func<int, int> fib = null; fib = k => k < 2 ? k : fib(k - 1) + fib(k - 2); return fib(n); }", 5],
    ["(int n) => { Action add = () => n += 2; Action twice = () => { add(); add(); }; twice(); return n; }", 9],
    [
      "(int n) => { if (n < 0) return 0; Action fail = () => { n++; throw null; }; try { fail(); } catch { } return n; }",
      6,
    ],
  ])("is called directly: %s", async (text, expected) => {
    const { il, plain, values } = await optimized(text, [[5]]);
    expect(values).toEqual([expected]);
    expect(il).not.toContain("ldftn");
    expect(plain).toContain("ldftn");
  });

  test.each([
    ["(int n) => { Func<int> f = () => n; if (n > 0) f = () => -n; return f(); }", -5],
    ["(int n) => { Func<int> f = null; n = f(); f = () => n; return f(); }", "NullReferenceException"],
    ["(int n) => { Func<int, int> f = x => x + n; return new[] { 1 }.Sum(f); }", 6],
    ["(int n) => { Func<Func<int>> f = () => () => ++n; var g = f(); return g() + g(); }", 13],
    ["(int n) => { Func<int> f = () => ++n; return new[] { 1, 2 }.Sum(x => f()) + n; }", 20],
  ])("is told from one that does: %s", async (text, expected) => {
    expect((await optimized(text, [[5]])).values).toEqual([expected]);
  });

  test("is still null if a jump passes over its assignment", async () => {
    const [f, after] = [E.variable(E.lambda(k(1)).type), E.label()];
    const tree = lambda([Types.boolean], (skip) =>
      E.block([f], E.ifThen(skip, E.goto(after)), E.assign(f, E.lambda(k(1))), E.label(after), E.invoke(f)),
    );
    expect((await optimized(tree, [[false], [true]])).values).toEqual([1, "NullReferenceException"]);
  });
});

test("a delegate that captures nothing is made once", async () => {
  const { il, values } = await optimized("(List<int> a) => a.RemoveAll(x => x > 1)", [[[1, 2, 3]]]);
  expect(values).toEqual([2]);
  expect(il).toMatch(/ldsfld.*brfalse.*newobj.*stsfld/s);
  const same = parseLambda("() => { Func<Func<int>> make = () => () => 1; return (object)make() == make(); }");
  expect(await (await (await sharedHost()).compile(same))()).toBe(true);
});

test("a delegate that captures only live constants is made once for them", async () => {
  const limit = E.constant({ Field: 1 }, T("Models.Box"));
  const make = E.lambda(E.lambda(E.field(limit, "Field")));
  const held = E.variable(make.type);
  const twice = E.block([held], E.assign(held, E.block(make)), E.referenceEqual(E.invoke(held), E.invoke(held)));
  expect(await (await (await sharedHost()).compile(E.lambda(twice)))()).toBe(true);
  expect(String(compile(make))).not.toContain("Closure");
});

test.each([
  ['(string s, int n) => $"{s} has {n,3:x} {{}}"', "a has  ff {}", /box|::Format/],
  ['(string s, int n) => string.Format("<{0}>", s)', "<a>", /::Format|Handler/],
  ['(string s, int n) => n + s + n + "!"', "255a255!", /box|Concat.*Concat/s],
  ['(string s, int n) => new[] { "b", "a", null }.Contains(s)', true, /newarr/],
  ["(string s, int n) => new[] { 1, s.Length, 255 }.Contains(n)", true, /newarr/],
  ["(string s, int n) => n != 3 && n != 4 && n != 5 && n != 6", true, /(ldarg.1.*){2}/s],
])("%s loses its overhead", async (text, expected, overhead) => {
  const { il, plain, values } = await optimized(text, [["a", 255]]);
  expect(values).toEqual([expected]);
  expect([overhead.test(il), overhead.test(plain)]).toEqual([false, true]);
});

test.each([3, 4, 9, 100])("a chain of %i strings is joined at once, up to a bound", async (count) => {
  const { il, values } = await optimized(`(string s) => ${Array(count).fill('(s += "x")').join(" + ")}`, [[null]]);
  expect(values).toEqual(["x".repeat((count * (count + 1)) / 2)]);
  expect(il.match(/::Concat/g).length - count).toBe(Math.ceil(count / 31));
});

test("a merged concatenation can be a copy where Compile gives an operand itself", async () => {
  const tree = parseLambda("(string a, string none) => (object)(a + none + none + none + none) == (object)a");
  const [{ rows }] = await compareAll([{ lambda: tree, rows: [["text", ""]] }]);
  expect([rows[0].ilex.value, rows[0].dotnet.value]).toEqual([false, true]);
});

test("a switch on strings compares at most one", async () => {
  const keys = ["", "a", "b", "ab", "ba", "bb", "aab", "aba", "abb", "\uffff\ud800", null];
  const tree = lambda([string], (text) =>
    E.switch(
      text,
      k(-1),
      keys.map((key, index) => E.switchCase(k(index), k(key, string))),
    ),
  );
  const { il, values } = await optimized(
    tree,
    [...keys, "c", "aa", "bab", "abab"].map((each) => [each]),
  );
  expect(values).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, -1, -1, -1, -1]);
  expect(il).toContain("get_Chars");
});

test("constants fold as the runtime would compute them, and what throws is left to it", async () => {
  const most = k(2 ** 31 - 1);
  const { il, values } = await optimized(
    lambda([], () => E.multiply(E.add(most, k(2)), k(3))),
    [],
  );
  expect([values, il.includes("mul")]).toEqual([[-2147483645], false]);
  expect(
    (
      await optimized(
        lambda([int], (x) => E.add(x, E.addChecked(most, k(1)))),
        [[0]],
      )
    ).values,
  ).toEqual(["OverflowException"]);
});

describe("a chain of lifted operators", () => {
  const values = [null, 0, 7, 2 ** 31 - 1];
  const pairs = values.flatMap((a) => values.map((b) => [a, b]));
  const count = (il, text) => il.split(text).length - 1;

  test.each([
    ["a * a + b - 1 ?? -1", 0],
    ["a * b + 1 < a - b", 0],
    ["(a + b) * (a - b) / b", 1],
    ["(a * 0.5 + b) / (b / 2.0) ?? 1.5", 3],
  ])("makes no nullables on the way: %s", async (text, made) => {
    const { il, plain } = await optimized(`(int? a, int? b) => ${text}`, pairs);
    expect(count(il, "newobj")).toBe(made);
    expect(count(il, "get_HasValue")).toBeLessThan(count(plain, "get_HasValue"));
  });

  test("still throws for an early operator, though a later operand is null", async () => {
    const rows = [[0, null]];
    expect((await optimized("(int? a, int? b) => 1 / a + b + a", rows)).values).toEqual(["DivideByZeroException"]);
    expect((await optimized("(int? a, int? b) => checked(a - int.MinValue + b) ?? 0", rows)).values).toEqual([
      "OverflowException",
    ]);
  });

  test("reads each operand at its own turn", async () => {
    expect(
      (
        await optimized("(int? a, int? b) => a * 2 + (a = b) + a", [
          [1, 10],
          [null, 10],
        ])
      ).values,
    ).toEqual([22, null]);
  });
});

test("a condition inside a condition makes no Boolean", async () => {
  const { il, values } = await optimized("(int a, int b) => (a > 0 ? b > 0 : b < a) ? 1 : 2", [
    [1, 1],
    [1, 0],
    [0, -1],
    [0, 0],
  ]);
  expect(values).toEqual([1, 2, 1, 2]);
  expect(il).not.toMatch(/c[gl]t/);
});

test.each([
  [
    ["alpha", "bravo", "charlie", "delta"],
    ["", "a", "alph", "alphas", "bravO", "echo"],
  ],
  [
    ["xxa", "xxb", "xxc1", "xxc22", "xxd"],
    ["x", "xx", "xxc", "xxc2", "yya", "xxaa"],
  ],
  [["only"], ["", "onl", null]],
  [[null], ["", "a"]],
])("a switch on %j reads no character that a shorter string lacks", async (keys, others) => {
  const cases = keys.map((key, index) => E.switchCase(k(index), k(key, string)));
  const { values } = await optimized(
    lambda([string], (text) => E.switch(text, k(-1), cases)),
    [...keys, ...others].map((each) => [each]),
  );
  expect(values).toEqual([...keys.keys(), ...others.map(() => -1)]);
});

test("jump tables, direct branches and shared locals are the optimiser's too", async () => {
  const tree = lambda([int], (a) => {
    const scope = () => {
      const copy = E.variable(long);
      return E.block([copy], E.assign(copy, E.convert(a, long)), E.lessThan(copy, k(3n)));
    };
    const cases = [1, 2, 3, 4].map((key) => E.switchCase(k(key * 10), k(key)));
    return E.condition(E.andAlso(scope(), scope()), E.switch(a, k(0), cases), k(-1));
  });
  const { il, plain, values } = await optimized(tree, [[0], [2], [3]]);
  expect(values).toEqual([0, 20, -1]);
  const traits = (listing) => [/switch/.test(listing), /clt/.test(listing), listing.match(/local.*Int64/g).length];
  expect([traits(il), traits(plain)]).toEqual([
    [true, false, 1],
    [false, true, 2],
  ]);
});

test.each([
  ["string.Concat(new string[] { }) + string.Concat(new string[] { })", ["", ""]],
  ["string.Concat(new[] { string.Concat(new[] { b }) })", ["x", ""]],
  ["string.Concat(new[] { b + b })", ["xx", ""]],
  ['string.Concat(new string[] { }) + b + "1"', ["x1", "1"]],
])("merging keeps the value of %s", async (text, expected) => {
  expect(await results(parseLambda(`(string b) => ${text}`), [["x"], [null]])).toEqual(expected);
});
