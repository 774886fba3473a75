// Known answers for the operators. operator-matrix.test.ts covers every type against .NET.
import { Expression as E, Types, typed } from "ilex";
import { describe, expect, test } from "vitest";
import { evaluate, results, T } from "../harness/oracle.ts";
import { boxed, call, decimal, int, k, lambda, long, make, object, string, tuple, using } from "../harness/trees.ts";

const nullable = (value, name) => k(value, T(`${name}?`));

describe("nullables", () => {
  test("a comparison lifted to null gives null", async () => {
    expect(await evaluate(boxed(E.greaterThan(nullable(null, "int"), nullable(10, "int"), true)))).toBeNull();
  });

  test("a comparison lifts through an operator method", async () => {
    const twenty = nullable(20, "decimal");
    expect(
      await results(
        lambda(["decimal?"], (a) => tuple(E.greaterThan(twenty, a), E.lessThan(a, twenty))),
        [[null], [19]],
      ),
    ).toEqual([
      [false, false],
      [true, true],
    ]);
    expect(
      await results(lambda(["System.DateTime?", "System.DateTime?"], E.equal), [
        ["2024-02-29", "2024-02-29"],
        [null, "2024-02-29"],
      ]),
    ).toEqual([true, false]);
  });

  test.each([
    ["int", 0],
    ["System.DateTimeOffset", "0001-01-01T00:00:00Z"],
    ["System.Collections.Generic.KeyValuePair<int, int>", { Key: 0, Value: 0 }],
  ])("a %s? differs from null whenever it has a value", async (name, zero) => {
    const differs = (a) => E.notEqual(k(null), a);
    const both = lambda([`${name}?`], (a) =>
      tuple(differs(a), E.invoke(E.convert(E.lambda(differs(a)), T("System.Func<bool>")))),
    );
    expect(await results(both, [[zero], [null]])).toEqual([
      [true, true],
      [false, false],
    ]);
  });

  test("logic has three values", async () => {
    const rows = [null, false, true].flatMap((a) => [null, false, true].map((b) => [a, b]));
    const over = (factory) =>
      lambda(["bool?", "bool?"], (a, b) => boxed(factory(E.condition(k(true), a, b), E.condition(k(false), a, b))));
    expect(await results(over(E.orElse), rows)).toEqual([null, null, true, null, false, true, true, true, true]);
    expect(await results(over(E.andAlso), rows)).toEqual([null, false, null, false, false, false, null, false, true]);
  });

  test("conversions keep null, and wrap values", async () => {
    expect(
      await results(
        lambda(["byte?"], (a) => E.convert(a, T("decimal?"))),
        [[null], [7]],
      ),
    ).toEqual([null, "7"]);
    expect(
      await results(
        lambda(["System.DayOfWeek?"], (a) => E.convert(a, T("int?"))),
        [[null], ["Friday"]],
      ),
    ).toEqual([null, 5]);
    expect(await evaluate(E.convert(k("Monday", T("System.DayOfWeek")), T("int?")))).toBe(1);
    expect(await evaluate(call("System.Nullable", "Compare", nullable(15, "int"), nullable(3, "int")))).toBe(1);
  });

  test("Coalesce widens either side", async () => {
    expect(
      await results(
        lambda(["int?"], (a) => tuple(E.coalesce(a, k("0.5", decimal)), E.coalesce(a, k(9n)))),
        [[null], [2]],
      ),
    ).toEqual([
      ["0.5", 9n],
      ["2", 2n],
    ]);
    expect(
      await results(
        lambda(["long?"], (a) => E.coalesce(a, k(9))),
        [[null], [2]],
      ),
    ).toEqual([9n, 2n]);
  });

  test("a null on the left of a lifted operator method skips the right, unless that holds a statement", async () => {
    const effect = (n, wrap) => wrap(E.block(E.preIncrementAssign(n), nullable(1, "decimal")));
    const count = (wrap) => evaluate(using(k(0), (n) => [E.add(nullable(null, "decimal"), effect(n, wrap)), n]));
    expect(await count((node) => node)).toBe(0);
    expect(await count((node) => E.tryFinally(node, E.empty()))).toBe(1);
  });
});

test("type tests take odd operands", async () => {
  expect(await evaluate(E.typeAs(k(1n), T("int?")))).toBeNull();
  expect(await evaluate(using(nullable("2024-01-01", "System.DateTime"), (v) => E.typeEqual(v, Types.dateTime)))).toBe(
    true,
  );
  expect(await evaluate(E.typeEqual(E.empty(), Types.void))).toBe(true);
  expect(await evaluate(E.typeIs(E.empty(), Types.void))).toBe(true);
  const tests = lambda([object], (a) =>
    tuple(E.typeIs(a, T("Models.Person")), E.typeEqual(a, T("Models.Person")), E.typeIs(a, T("int?"))),
  );
  expect(await results(tests, [[typed({}, T("Models.Employee"))], [1], [null]])).toEqual([
    [true, false, false],
    [false, false, true],
    [false, false, false],
  ]);
});

describe("numbers", () => {
  test("unsigned values stay unsigned", async () => {
    expect(await evaluate(E.convert(k(4294967295, Types.uint32), Types.single))).toBe(4294967296);
    expect(await evaluate(E.rightShift(E.convert(k(-1), Types.uint32), k(1)))).toBe(2147483647);
  });

  test("narrow types overflow", async () => {
    const least = k(-32768, Types.int16);
    expect([await evaluate(E.addChecked(least, least)), await evaluate(E.negateChecked(least))]).toEqual([
      "OverflowException",
      "OverflowException",
    ]);
  });

  test("shift counts are masked", async () => {
    expect(
      await results(lambda(["long?", "int?"], E.leftShift), [
        [1, 65],
        [1, -1],
      ]),
    ).toEqual([2n, -(2n ** 63n)]);
    expect(await evaluate(tuple(E.leftShift(k(1, long), k(65)), E.leftShift(k(1), k(33))))).toEqual([2n, 2]);
  });
});

describe("the operator method", () => {
  test("is none for a plain cast, though the type has conversions", async () => {
    const cast = lambda([object], (a) => E.convert(a, T("System.Xml.Linq.XName")));
    expect(cast.body.method).toBeNull();
    expect(await results(cast, [["name"], [null]])).toEqual(["InvalidCastException", null]);
  });

  test("can be a generic base class's, if it is given", async () => {
    const wrapper = k({ Content: 8 }, T("Models.IntWrapper"));
    expect(await evaluate(E.convert(wrapper, int, T("Models.Wrapper<int>").getMethod("op_Implicit")))).toBe(8);
  });

  test("compares strings by their text, unless identity is asked for", async () => {
    const text = () => make("string", k("x", Types.char), k(3));
    expect(await evaluate(tuple(E.equal(text(), text()), E.referenceEqual(text(), text())))).toEqual([true, false]);
    expect(E.equal(text(), text()).method.declaringType).toBe(string);
  });
});
