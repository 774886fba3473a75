import { CSharpBinder, Expression as E, Types } from "ilex";
import { describe, expect, test } from "vitest";
import { evaluate, results, sharedHost, T } from "../harness/oracle.ts";
import {
  boxed,
  call,
  increment,
  int,
  k,
  lambda,
  make,
  object,
  opaque,
  string,
  tuple,
  using,
} from "../harness/trees.ts";

const refs = (name, ...args) => E.call(T("Models.Refs").getMethod(name), args);

describe("a captured variable", () => {
  test("is shared, not copied", async () => {
    expect(
      await evaluate(
        using(k(0), (v) => [using(E.lambda(T("System.Action"), E.assign(v, k(3))), (set) => E.invoke(set)), v]),
      ),
    ).toBe(3);
    expect(await evaluate(using(k(0), (v) => [E.invoke(opaque(E.lambda(increment(v)))), increment(v)]))).toBe(2);
  });

  test("can hold the lambda itself, with one parameter object in both lambdas", async () => {
    const [self, n] = [E.variable(T("System.Func<int, int>")), E.parameter(int, "n")];
    const factorial = E.lambda(
      E.condition(E.lessThan(n, k(2)), k(1), E.multiply(n, E.invoke(self, E.decrement(n)))),
      n,
    );
    expect(await results(E.lambda(E.block([self], E.assign(self, factorial), E.invoke(self, n)), n), [[4]])).toEqual([
      24,
    ]);
  });

  test("is new on each pass through its block", async () => {
    const [item, getter] = [E.variable(int), E.variable(T("System.Func<int>"))];
    const collect = (list) => E.forEach(item, k([1, 2, 3]), call(list, "Add", E.lambda(item)));
    const replay = (list) =>
      using(k(0), (sum) => [
        E.forEach(getter, list, E.assign(sum, E.add(E.multiply(sum, k(10)), E.invoke(getter)))),
        sum,
      ]);
    expect(
      await evaluate(
        using(make("System.Collections.Generic.List<System.Func<int>>"), (list) => [collect(list), replay(list)]),
      ),
    ).toBe(123);
  });

  test("is reached through several closures, and outlives its method", async () => {
    const [a, b, c] = ["a", "b", "c"].map((name) => E.parameter(int, name));
    const curried = await (await sharedHost()).compile(
      E.lambda(E.lambda(E.lambda(E.add(E.addAssign(a, c), b), c), b), a),
    );
    const last = await (await curried(100))(20);
    expect([await last(3), await last(3)]).toEqual([123, 126]);
  });
});

test("a lambda of more than sixteen parameters gets a generated delegate type", async () => {
  const parameters = Array.from({ length: 20 }, () => E.parameter(int));
  const sum = E.lambda(
    parameters.reduce((all, each) => E.add(all, each)),
    parameters,
  );
  expect(
    await evaluate(
      E.invoke(
        opaque(sum),
        parameters.map((_, index) => k(index)),
      ),
    ),
  ).toBe(190);
  expect(await results(sum, [parameters.map(() => 2)])).toEqual([40]);
});

describe("Quote", () => {
  test("gives a real tree that shares the captured variables", async () => {
    const x = E.parameter(int, "x");
    expect(await evaluate(using(k(1), (v) => tuple(refs("Run", E.lambda(E.addAssign(v, x), x), k(5)), v)))).toEqual([
      6, 6,
    ]);
    expect(
      await results(
        lambda([int], (a) => E.quote(E.lambda(E.add(a, x), x))),
        [[1]],
      ),
    ).toEqual(["x => (value(System.Runtime.CompilerServices.StrongBox`1[System.Int32]).Value + x)"]);
  });

  test("gives the same tree each time if it captures nothing", async () => {
    const quoted = E.quote(lambda([int], (a) => a));
    expect(await evaluate(using(E.lambda(quoted), (get) => E.referenceEqual(E.invoke(get), E.invoke(get))))).toBe(true);
  });

  test("drives a query provider", async () => {
    const query = lambda(["int[]", int], (items, least) => {
      const source = call("System.Linq.Queryable", "AsQueryable", items);
      return E.call(
        T("System.Linq.Queryable"),
        "Where",
        [int],
        source,
        lambda([int], (item) => E.greaterThan(item, least)),
      );
    });
    expect(await results(query, [[[1, 5, 9], 4]])).toEqual([[5, 9]]);
  });

  test("can hold RuntimeVariables over captured variables and its own", async () => {
    const x = E.parameter(int, "x");
    const rotated = (order) =>
      evaluate(
        using(k(10), (v) =>
          tuple(refs("Run", E.lambda(E.block(refs("Rotate", E.runtimeVariables(order(v))), x), x), k(5)), v),
        ),
      );
    expect(await rotated((v) => [v, x])).toEqual([5, 6]);
    expect(await rotated((v) => [x, v])).toEqual([11, 10]);
    expect(await rotated((v) => [v, v])).toEqual([5, 11]);
  });
});

test("RuntimeVariables reads and writes the variables", async () => {
  expect(
    await results(
      lambda([int, int], (a, b) =>
        tuple(E.property(E.runtimeVariables(a, b), "Count"), refs("Rotate", E.runtimeVariables(a, b)), a),
      ),
      [[1, 7]],
    ),
  ).toEqual([[2, 8, 8]]);
});

describe("Dynamic, with C#'s binders", () => {
  const dynamic = (binder, ...args) => E.dynamic(binder, object, args);

  test("binds anew for each type that comes", async () => {
    expect(
      await results(
        lambda([object, object], (a, b) => dynamic(CSharpBinder.binaryOperation("Add"), a, b)),
        [
          [1, 2],
          ["a", 2],
          [true, 2],
        ],
      ),
    ).toEqual([3, "a2", "RuntimeBinderException"]);
  });

  test("gets, sets, indexes, calls, converts and constructs", async () => {
    const isStatic = { flags: ["IsStaticType", "UseCompileTimeType"] };
    const operations = (person) => [
      dynamic(CSharpBinder.setMember("Name"), person, k("Ada")),
      dynamic(CSharpBinder.invokeMember("Greet", null, 1), person),
      dynamic(CSharpBinder.getIndex(), dynamic(CSharpBinder.getMember("Name"), person), k(1)),
      dynamic(CSharpBinder.setIndex(), k([0]), k(0), k(4)),
      dynamic(CSharpBinder.unaryOperation("Negate"), k(2)),
      dynamic(CSharpBinder.invoke(2), lambda([int], E.increment), k(1)),
      dynamic(
        CSharpBinder.invokeMember("Max", null, [isStatic, { name: "val2" }, { name: "val1" }]),
        k(Types.math),
        k(1),
        k(2),
      ),
      E.dynamic(CSharpBinder.convert(Types.int64), Types.int64, boxed(k(3))),
      E.dynamic(CSharpBinder.invokeConstructor([isStatic, {}, {}]), string, k(string), k("z", Types.char), k(2)),
      E.dynamic(CSharpBinder.isEvent("Name"), Types.boolean, person),
    ];
    expect(await evaluate(using(boxed(make("Models.Person")), (person) => tuple(...operations(person))))).toEqual([
      "Ada",
      "Hello, Ada",
      "d",
      4,
      -2,
      2,
      2,
      3n,
      "zz",
      false,
    ]);
  });

  test("takes its binder from a slot", async () => {
    const host = await sharedHost();
    const binder = await (await host.compile(E.lambda(CSharpBinder.getMember("Length")))).keep();
    const length = lambda([object], (a) => dynamic(E.slot(binder.type, "binder"), a));
    expect(await results(length, [["four"], [[1, 2]]], { slots: { binder } })).toEqual([4, 2]);
  });
});
