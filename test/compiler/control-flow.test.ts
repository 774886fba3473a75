import { Expression as E, OpCodes, Types } from "ilex";
import { describe, expect, test } from "vitest";
import { compileVerified, evaluate, results, sharedHost, T } from "../harness/oracle.ts";
import { call, increment, int, k, lambda, long, make, opaque, string, tuple, using } from "../harness/trees.ts";

describe("a switch", () => {
  test("may be degenerate", async () => {
    expect(
      await evaluate(using(k(0), (v) => [E.switch(k(5), E.switchCase(E.block(Types.void, increment(v)), k(1))), v])),
    ).toBe(0);
    expect(await evaluate(E.switch(k(5), k(42)))).toBe(42);
    expect(await evaluate(E.switch(k(5), k(0), E.switchCase(k(1), k(5))))).toBe(1);
    expect(
      await evaluate(using(k(0), (v) => tuple(E.switch(increment(v), k(0), E.switchCase(k(9), k(3), k(2), k(1))), v))),
    ).toEqual([9, 1]);
  });

  test("may return from every arm", async () => {
    const end = E.label(string);
    const name = lambda([int], (a) =>
      E.block(
        E.switch(a, E.return(end, k("other")), E.switchCase(E.return(end, k("low")), k(1), k(2))),
        E.label(end, k("none")),
      ),
    );
    expect(await results(name, [[1], [2], [3]])).toEqual(["low", "low", "other"]);
  });

  test("lets one case jump to another", async () => {
    const second = E.label();
    const fall = lambda([int], (a) =>
      using(k(0), (v) => [
        E.switch(
          Types.void,
          a,
          null,
          null,
          E.switchCase(E.block(increment(v), E.goto(second)), k(1)),
          E.switchCase(E.block(E.label(second), E.addAssign(v, k(10))), k(2)),
        ),
        v,
      ]),
    );
    expect(await results(fall, [[1], [2], [3]])).toEqual([11, 10, 0]);
  });

  test.each([
    [
      int,
      [
        -(2n ** 31n),
        -(2n ** 31n) + 1n,
        -(2n ** 31n) + 2n,
        -1n,
        0n,
        1n,
        3n,
        100n,
        1000n,
        2n ** 31n - 3n,
        2n ** 31n - 2n,
        2n ** 31n - 1n,
      ],
    ],
    [Types.uint32, [0n, 1n, 2n, 50n, 2n ** 31n - 1n, 2n ** 31n, 2n ** 31n + 1n, 2n ** 31n + 99n, 2n ** 32n - 1n]],
    [long, [-(2n ** 63n), -2n, -1n, 0n, 1n, 2n ** 32n, 2n ** 32n + 1n, 2n ** 32n + 2n, 2n ** 40n, 2n ** 63n - 1n]],
    [Types.uint64, [1n, 2n, 3n, 77n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 63n + 1n, 2n ** 63n + 50n, 2n ** 64n - 1n]],
    [Types.sbyte, [-128n, -127n, -126n, 0n, 20n, 60n, 127n]],
  ])("on %s finds each key, and none of their neighbours", async (type, keys) => {
    const built = lambda([type], (a) =>
      E.switch(
        a,
        k(-1),
        keys.map((key, index) => E.switchCase(k(index), k(key, type))),
      ),
    );
    const probes = keys.flatMap((key) => [key, key + 1n, key + 2n ** 32n]).filter((key) => key <= keys.at(-1));
    const method = compileVerified([built]).methods[0];
    const find = await (await sharedHost()).createDelegate(method);
    expect(await Promise.all(probes.map((key) => find(key)))).toEqual(probes.map((key) => keys.indexOf(key)));
    expect(method.body.instructions.map(({ opcode }) => opcode)).toContain(OpCodes.Switch);
  });
});

describe("labels", () => {
  test("may be placed once in each of several blocks", async () => {
    const end = E.label(int);
    const piece = (value) => E.block(E.return(end, k(value)), E.label(end, k(0)));
    expect(await evaluate(E.add(piece(1), piece(20)))).toBe(21);
  });

  test("in a block with captured variables can be jumped to from outside", async () => {
    const [inside, item] = [E.label(), E.variable(int)];
    const inner = E.block([item], E.assign(item, k(50)), E.label(inside), E.invoke(opaque(E.lambda(increment(item)))));
    const enter = await (await sharedHost()).createDelegate(
      compileVerified([
        lambda([Types.boolean], (skips) =>
          E.block(
            E.ifThen(skips, E.goto(inside)),
            using(k(0), () => inner),
          ),
        ),
      ]).methods[0],
    );
    expect([await enter(false), await enter(true)]).toEqual([51, 1]);
  });
});

describe("the loops that reduce", () => {
  const sumOf = (loop) => using(k(0), (sum) => [loop(sum), sum]);

  test("while", async () => {
    expect(await evaluate(sumOf((sum) => E.while(E.lessThan(sum, k(10)), E.addAssign(sum, k(3)))))).toBe(12);
  });

  test("for, whose continue runs the step", async () => {
    const [i, breakLabel, continueLabel] = [E.variable(int, "i"), E.label(), E.label()];
    const body = (sum) =>
      E.block(
        E.ifThen(E.equal(i, k(2)), E.continue(continueLabel)),
        E.ifThen(E.equal(i, k(5)), E.break(breakLabel)),
        E.addAssign(sum, i),
      );
    expect(
      await evaluate(
        sumOf((sum) =>
          E.for([i], E.assign(i, k(0)), k(true), E.postIncrementAssign(i), body(sum), { breakLabel, continueLabel }),
        ),
      ),
    ).toBe(8);
  });

  test.each(["int[]", "System.Collections.Generic.List<int>", "System.Collections.Generic.IList<int>"])(
    "forEach over %s",
    async (name) => {
      const item = E.variable(int, "item");
      expect(
        await results(
          lambda([name], (items) => sumOf((sum) => E.forEach(item, items, E.addAssign(sum, item)))),
          [[[1, 2, 4]], [[]]],
        ),
      ).toEqual([7, 0]);
    },
  );

  test("forEach converts the items of a grid", async () => {
    const item = E.variable(int, "item");
    expect(
      await evaluate(
        sumOf((sum) =>
          E.forEach(
            item,
            k(
              [
                [1, 2],
                [3, 4],
              ],
              T("int[,]"),
            ),
            E.addAssign(sum, item),
          ),
        ),
      ),
    ).toBe(10);
  });
});

test("a tail call does not grow the stack", async () => {
  const [self, n] = [E.variable(T("System.Func<int, int>"), "self"), E.parameter(int, "n")];
  const countDown = E.lambda(E.condition(E.equal(n, k(0)), k(7), E.invoke(self, E.decrement(n))), true, n);
  const tree = E.lambda(E.block([self], E.assign(self, countDown), E.invoke(self, k(50_000_000))));
  expect(String(compileVerified([tree]))).toContain("tail.");
  expect(await results(tree)).toEqual([7]);
});

test("calls reach static, instance, virtual, generic and struct methods", async () => {
  const employee = E.convert(
    E.memberInit(make("Models.Employee"), E.bind(T("Models.Person").getProperty("Name"), k("Ada"))),
    T("Models.Person"),
  );
  const calls = [
    E.call(Types.math, "Abs", null, k(-3)),
    call(k("text"), "ToUpperInvariant"),
    call(employee, "Greet"),
    E.call(T("System.Linq.Enumerable"), "Repeat", [string], k("a"), k(2)),
    call(k("2024-02-28", Types.dateTime), "AddDays", k(1, Types.double)),
  ];
  expect(await evaluate(tuple(...calls))).toEqual([
    3,
    "TEXT",
    "Good morning, Ada",
    ["a", "a"],
    "2024-02-29T00:00:00.0000000",
  ]);
});
