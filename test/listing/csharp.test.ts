// test/extended/printing.test.ts has the C# compiler judge the text corpus and generated trees.
import { Expression as E, ExpressionError, parseLambda, Types, toCSharp } from "ilex";
import { expect, test } from "vitest";
import { optimizedCSharp } from "../../src/listing/csharp/optimized.ts";
import { T, types } from "../harness/oracle.ts";

const { int32: int } = Types;
const parse = (text) => parseLambda(text, { types, trusted: true });
const [x, y] = [E.parameter(int, "x"), E.parameter(int, "y")];

test.each([
  "(int a, int b) => (a + b) * (a - (b - 1)) + -a",
  "(int a, int b) => (a > 0 && b > 0) || (a & b) == 1",
  "(int a, int b) => checked(a * b + unchecked(a + 1))",
  "(short a) => (short)(a + 1)",
  '(string s) => s ?? throw new ArgumentNullException("s")',
  '(DayOfWeek day) => day == DayOfWeek.Monday ? "a\\n" : null',
  "(int[] a) => a.Where(x => x > 0).Select(x => x * 2L).ToList()",
  "(decimal? a, decimal? b) => a * b + 1m",
  "(string s, int n) => n + s + 'c' + (n + 1)",
  "(char c) => c >= 'a' && c < 128",
  "(AttributeTargets t) => (t & (AttributeTargets.Class | AttributeTargets.Enum)) != 0",
  "(DayOfWeek? day) => day == DayOfWeek.Monday",
  "(int[] a) => (a.Contains(3), a.Max(x => x * 2L))",
  "(string s, out int n) => int.TryParse(s, out n)",
  "(int @class, ref int next) => next++ + @class",
  `(int[] items, int limit) =>
{
    int total = 0;
    for (int i = 0; i < limit; i++)
    {
        foreach (int item in items)
        {
            if (item < 0)
                continue;
            total += item;
        }
    }
    while (total > limit)
        total /= 2;
    do
    {
        total++;
    }
    while (total % 3 != 0);
    return total;
}`,
])("%s is printed as it is written", (text) => {
  expect(toCSharp(parse(text))).toBe(text);
});

test("a loop that starts by testing is a while, and variables of one name are told apart", () => {
  const [other, math, end] = [E.variable(int, "x"), E.variable(int, "Math"), E.label()];
  const pass = E.ifThenElse(E.lessThan(other, x), E.addAssign(other, math), E.break(end));
  const start = E.assign(math, E.call(Types.math.getMethod("Abs", [int]), x));
  expect(toCSharp(E.lambda(E.block([other, math], start, E.loop(pass, end), other), x))).toBe(`(int x) =>
{
    int Math2 = Math.Abs(x);
    int x2 = 0;
    while (x2 < x)
        x2 += Math2;
    return x2;
}`);
});

test("a long line is broken at its loosest operators", () => {
  const name = E.parameter(Types.string, "nameOfTheCustomer");
  const tests = ["Ada", "Grace", "Edsger", "Barbara"].map((each) => E.equal(name, E.constant(each)));
  expect(toCSharp(tests.reduce((any, next) => E.orElse(any, next)))).toBe(`nameOfTheCustomer == "Ada"
    || nameOfTheCustomer == "Grace"
    || nameOfTheCustomer == "Edsger"
    || nameOfTheCustomer == "Barbara"`);
});

test("what C# cannot say is marked, and a name cannot end the comment", () => {
  const box = E.parameter(T("Models.Box"), "box");
  const stored = E.field(box, box.type.getField("stored", { nonPublic: true }));
  expect(toCSharp(E.lambda(E.add(stored, E.slot(int, "a\nb")), box))).toBe(`// Models.Box.stored is not public.
// ab is a value from outside the tree, of type System.Int32.
(Models.Box box) => box.stored + ab`);
});

test("the optimised tree shows a query as its loop", () => {
  const text = optimizedCSharp(parse("(int[] a) => a.Where(x => x > 0).Count()"));
  expect(text).toContain("while (");
  expect(text).not.toContain("Where");
});

test("deep trees are printed, and vast ones refused by the limit", () => {
  let [chain, nest, vast] = [x, E.empty(), x];
  for (let level = 0; level < 6000; level++) {
    chain = E.subtract(y, chain);
    nest = E.ifThen(E.lessThan(x, y), E.block(E.preIncrementAssign(x), nest));
  }
  expect(toCSharp(E.lambda(chain, x, y)).match(/y\s+-/g)).toHaveLength(6000);
  expect(toCSharp(E.lambda(nest, x, y)).match(/x\+\+/g)).toHaveLength(6000);
  for (let level = 0; level < 60; level++) vast = E.add(vast, vast);
  expect(() => toCSharp(vast)).toThrow(ExpressionError);
  expect(() => toCSharp(vast)).toThrow("over 4000000 nodes");
});
