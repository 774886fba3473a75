// Queries become loops. Real LINQ, called by Expression.Compile's code, is the judge.
import { compile, parseLambda } from "ilex";
import { expect, test } from "vitest";
import { compareAll, disagreement, resultOf, types } from "../harness/oracle.ts";
import { chainsOf, differencesAfter } from "./query-matrix.ts";

const numbers = [[3, -1, 4, 1, -5, 9], [2], [], null, [2147483647, 7, -2147483648]];

/** Each text sees `t`, which logs the calls of its `Note`, and the array `a`. */
async function compared(texts, itemType = "int", arrays = numbers) {
  const lambdas = texts.map((text) =>
    parseLambda(`(Models.Trace t, ${itemType}[] a) => ${text}`, { types, trusted: true }),
  );
  const comparisons = await compareAll(lambdas.map((lambda) => ({ lambda, rows: arrays.map((array) => [{}, array]) })));
  return lambdas.map((lambda, index) => {
    expect(disagreement(lambda, comparisons[index])).toBeUndefined();
    const { rows } = comparisons[index];
    return {
      isLoop: !String(compile(lambda)).includes("Linq.Enumerable"),
      rows,
      values: rows.map(({ ilex }) => resultOf(ilex)),
    };
  });
}

test("every ending, after every kind of stage, has LINQ's results, exceptions and order of calls", async () => {
  const [where, select] = [".Where(x => t.Note(1, x) > 0)", ".Select(x => t.Note(2, x) + 1)"];
  const stages = ["", where, select, where + select, select + where, where + where, select + select];
  const predicate = "x => t.Note(3, x) > 3";
  const endings = [
    ...["Count", "LongCount", "Any", "FirstOrDefault"].flatMap((name) => [`.${name}()`, `.${name}(${predicate})`]),
    `.All(${predicate})`,
    ".Sum()",
    ".Sum(x => t.Note(3, x))",
    ".Aggregate(t.Note(4, 1L), (all, x) => all * 3 + t.Note(3, x))",
  ];
  const texts = stages.flatMap((stage) => endings.map((ending) => `a${stage}${ending}`));
  const results = await compared(texts);
  expect(texts.filter((_, index) => !results[index].isLoop)).toEqual([
    ...["Count", "LongCount", "Any", "FirstOrDefault", "Sum"].map((name) => `a.${name}()`),
    ...[select, select + select].map((stage) => `a${stage}.Any()`),
  ]);
  expect(results[texts.indexOf(`a${where}.Sum()`)].values).toEqual([
    17,
    2,
    0,
    "ArgumentNullException",
    "OverflowException",
  ]);
  for (const { ilex, dotnet } of results.map(({ rows }) => rows[3]))
    expect(ilex.exception.message).toBe(dotnet.exception.message);
});

test("a sum of each type of number adds as LINQ does", async () => {
  const terms = ["x * 4294967296L", "x / 3f", "x / 3.0", "x / 4m", "-0.0 * x"];
  const sums = terms.flatMap((term) => [
    `a.Sum(x => ${term})`,
    `a.Select(x => x == 4 ? null : (${term}) + (sbyte?)0).Sum()`,
  ]);
  expect((await compared(sums)).map(({ isLoop }) => isLoop)).not.toContain(false);
});

test("an inlined lambda still has its own variables for each item, and shares those that it captures", async () => {
  const results = await compared([
    "{ var later = new List<Func<int>>(); a.Count(x => { later.Add(() => x); return true; }); return later[0](); }",
    "{ var n = 1; return n + a.Sum(x => n++) + n; }",
    "a.Where(x => { x++; return true; }).Sum()",
    "a.Sum(x => { if (x < 0) return 0; a[a.Length - 1] = 100; return x; })",
    "a.Sum(x => a.Count(y => y < x))",
    "{ var b = a; return b.Count(x => (b = null) == null); }",
  ]);
  expect(results.map(({ isLoop, values }) => isLoop && values[0])).toEqual([3, 29, 11, 108, 15, 6]);
});

test("items of a reference type may be seen as their base type", async () => {
  const texts = [
    "a.Where<object>(x => x != null).FirstOrDefault()",
    "a.Select<object, int>(x => x is string ? 1 : 0).Sum()",
  ];
  const results = await compared(texts, "string", [[null, "b", "c"]]);
  expect(results.map(({ isLoop, values }) => isLoop && values[0])).toEqual(["b", 2]);
});

test("what has no loop is left to LINQ", async () => {
  const results = await compared([
    "a.Select(x => x + 1).Distinct().Count()",
    "a.Where(x => x > 0).Last()",
    "a.Take(new Range(1, 2)).Select(x => x).ToList()",
    "new Func<int, bool>[0].FirstOrDefault((int x) => x > 0)(1)",
    "{ try { throw null; } catch when (a.Any(x => { try { return x > 3; } finally { t.Mark(1); } })) { return 1; } }",
  ]);
  expect(results.map(({ isLoop }) => isLoop)).not.toContain(true);
});

// test/extended has the longer chains.
test("each end does as LINQ does with sources that log, change and fail", async () => {
  expect(await differencesAfter([...chainsOf(0), ...chainsOf(1, ["Where", "Select"])])).toEqual([]);
});

const listing = (text, options = {}) => String(compile(parseLambda(text, { types, trusted: true }), options));

test.each([
  "(List<int> a, int n) => a.Any(x => x > n)",
  "(IEnumerable<string> a) => a.Where(x => x != null).Sum(x => x.Length)",
  "(List<int>[] a) => a.SelectMany(x => x).Max(x => x % 7)",
  "(List<List<int>> a, int n) => a.Where(x => x.All(y => y > n)).Select(x => x.Count).ToList()",
  "(string s) => s.Count(c => c == ' ')",
  "(List<int> a) => { var n = 0; foreach (var x in a.Where(x => x > n)) n += x; return n; }",
])("%s makes no delegate", (text) => {
  expect(listing(text)).not.toMatch(/ldftn|Linq.Enumerable/);
  expect(listing(text, { optimize: false })).toContain("ldftn");
});

test("a closure is made only on the way to LINQ", () => {
  const il = listing("(IEnumerable<int> a, int n) => a.Where(x => x > n).ToList()");
  expect(il.indexOf("Closure")).toBeGreaterThan(-1);
  expect(il.search(/newobj.*Closure/)).toBeGreaterThan(il.lastIndexOf("::Add("));
});

test("a lambda that outlives its query still sees a variable change", async () => {
  const [{ values }] = await compared([
    "{ var n = 1; IEnumerable<int> s = new HashSet<int>(a); var all = s.Select(x => (Func<int>)(() => x + n)).ToList(); n = 100; return all[0](); }",
  ]);
  expect(values[0]).toBe(103);
});

test("queries inside queries do not double the code without end", () => {
  const nested = (depth) => (depth === 0 ? "n > 0" : `a.Where(x${depth} => ${nested(depth - 1)}).Any()`);
  const size = (depth) => listing(`(IEnumerable<int> a, int n) => ${nested(depth)}`).length;
  expect(size(40)).toBeLessThan(2 * size(20));
});

test("for an older target, a list is walked only as every LINQ walks it", () => {
  const isLoop = (text) =>
    !listing(`(Models.Trace t, List<int> a) => ${text}`, { target: "net8.0" }).includes("Enumerable::");
  const texts = [
    "a.Where(x => t.Tick()).Sum()",
    "a.Where(x => x > 0).ToList()",
    "a.Where(x => t.Tick()).ToList()",
    "a.Skip(1).Sum(x => x)",
  ];
  expect(texts.map(isLoop)).toEqual([true, true, false, false]);
});
