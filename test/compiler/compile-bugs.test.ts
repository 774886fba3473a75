// Where Expression.Compile is wrong and Ilex is right. docs/differences.md lists the same cases.
import { Expression as E, Types } from "ilex";
import { expect, test } from "vitest";
import { compareAll, resultOf, T } from "../harness/oracle.ts";
import { call, guarded, increment, int, k, lambda, make, opaque, raise, string, using } from "../harness/trees.ts";

const sevenCases = (body) => [..."abcdefg"].map((letter, index) => E.switchCase(body(index), k(letter)));
const sqlBoolean = (value) => E.convert(k(value), T("System.Data.SqlTypes.SqlBoolean"));
const thrice = (pass) => using(k(0), (sum) => [E.forEach(E.variable(int), k([1, 2, 3]), E.addAssign(sum, pass)), sum]);
const fresh = E.variable(int);
const inDefault = E.label();

test.each([
  [
    "a spill temporary is reused while it is live",
    lambda([int], (p) =>
      E.add(call("System.Math", "Abs", k(2)), E.switch(E.add(k(1), guarded(p)), k(8), E.switchCase(k(4), k(1)))),
    ),
    [[0], [1]],
    [6, 10],
  ],
  [
    "a user-defined short circuit is not spilled",
    E.lambda(
      E.property(
        E.orElse(sqlBoolean(true), E.tryCatch(sqlBoolean(false), E.catch(Types.exception, sqlBoolean(false)))),
        "Value",
      ),
    ),
    [[]],
    [true],
  ],
  [
    "a label is lost when a string switch is rewritten",
    lambda([string], (text) => E.switch(text, E.block(E.label(inDefault), k(-1)), sevenCases(k))),
    [["c"], ["z"]],
    [2, -1],
  ],
  [
    "an inlined lambda keeps a stale local",
    E.lambda(thrice(E.invoke(E.lambda(E.block([fresh], E.addAssign(fresh, k(1))))))),
    [[]],
    [3],
  ],
  ["a block's variable is not reset", E.lambda(thrice(E.block([fresh], E.addAssign(fresh, k(1))))), [[]], [3]],
  [
    "a string switch loses captured variables",
    lambda([string], (text) =>
      E.switch(
        text,
        k("none"),
        sevenCases(() => E.invoke(opaque(E.lambda(text)))),
      ),
    ),
    [["c"]],
    ["c"],
  ],
  [
    "a TypeEqual loses captured variables",
    lambda([Types.object], (value) => E.typeEqual(E.invoke(opaque(E.lambda(value))), string)),
    [["c"]],
    [true],
  ],
  [
    "a string switch with a repeated case throws",
    lambda([string], (text) => E.switch(text, k(-1), [...sevenCases(k), E.switchCase(k(9), k("c"))])),
    [["c"]],
    [2],
  ],
  [
    "a finally is skipped by a jump to just before its try",
    E.lambda(
      using(k(0), (finished) =>
        using(k(0), (passes) => {
          const [end, next] = [E.label(), E.label()];
          const pass = E.ifThenElse(E.lessThan(increment(passes), k(3)), E.continue(next), E.break(end));
          return [E.loop(E.tryFinally(pass, increment(finished)), end, next), finished];
        }),
      ),
    ),
    [[]],
    [3],
  ],
  [
    "the least short, negated, is taken for positive",
    lambda([Types.int16], (a) => E.greaterThan(E.negate(a), k(0, Types.int16))),
    [[-32768]],
    [false],
  ],
  ["a checked negation of a try is invalid IL", lambda([int], (a) => E.negateChecked(guarded(a))), [[4]], [-4]],
  [
    "a write-back is lost when a later argument holds a try",
    E.lambda(
      using(make("Models.Person"), (v) => [
        E.call(T("Models.Refs").getMethod("Mix"), E.property(v, "Age"), guarded(k(5)), k(0)),
        E.property(v, "Age"),
      ]),
    ),
    [[]],
    [5],
  ],
  [
    "a write to an element is lost when its index holds a throw",
    lambda(["int[]"], (items) =>
      E.block(increment(E.arrayAccess(items, E.condition(k(true), k(0), raise(undefined, int)))), items),
    ),
    [[[1]]],
    [[2]],
  ],
  [
    "a struct's member cannot be read from a try",
    E.lambda(E.add(k(1), E.property(guarded(k("1.02:00:00", Types.timeSpan)), "Hours"))),
    [[]],
    [3],
  ],
])("%s", async (_, tree, rows, expected) => {
  const [compiled, interpreted] = await compareAll([
    { lambda: tree, rows },
    { lambda: tree, rows, interpret: true },
  ]);
  expect(compiled.rows.map(({ ilex }) => resultOf(ilex))).toEqual(expected);
  expect({ compile: compiled.agrees, interpreter: interpreted.agrees }).toEqual({ compile: false, interpreter: true });
});

test("a block that is a switch's value or test loses its labels, unless another block is around it", async () => {
  const end = E.label(int);
  const jumping = E.block(E.goto(end, k(1)), E.label(end, k(2)));
  const switches = [jumping, E.block(jumping)].flatMap((block) => [
    E.switch(block, k(0), E.switchCase(k(5), k(1))),
    E.switch(k(1), k(0), E.switchCase(k(5), block)),
  ]);
  const comparisons = await compareAll(switches.map((body) => ({ lambda: E.lambda(body), rows: [[]] })));
  expect(comparisons.map(({ rows }) => resultOf(rows[0].ilex))).toEqual([5, 5, 5, 5]);
  expect(comparisons.map(({ agrees }) => agrees)).toEqual([false, false, true, true]);
});

test("a variable of a loop's body starts afresh, so a loop that Compile ends can go on", async () => {
  const [passes, end] = [E.variable(int), E.label(int)];
  const counting = using(k(0), (all) =>
    E.loop(
      E.block(
        [passes],
        E.ifThen(E.equal(E.preIncrementAssign(passes), k(3)), E.break(end, all)),
        E.ifThen(E.equal(E.preIncrementAssign(all), k(1000)), E.break(end, all)),
      ),
      end,
    ),
  );
  const [{ rows }] = await compareAll([{ lambda: E.lambda(counting) }]);
  expect([resultOf(rows[0].dotnet), resultOf(rows[0].ilex)]).toEqual([2, 1000]);
});

test("a static member in an initialiser is invalid IL, unless it is a field that is assigned", async () => {
  const Shared = T("Models.Shared");
  const [field, property, items] = [Shared.getField("Field"), Shared.getProperty("Property"), Shared.getField("Items")];
  const cases = [
    [E.bind(field, k(5)), E.field(null, field)],
    [E.bind(property, k(6)), E.property(null, property)],
    [
      E.listBind(items, E.elementInit(items.fieldType.getMethod("Add"), k(7))),
      E.property(E.field(null, items), "Item", k(0)),
    ],
    [
      E.memberBind(Shared.getField("Box"), E.bind(T("Models.Box").getField("Field"), k(8))),
      E.field(E.field(null, Shared, "Box"), "Field"),
    ],
  ];
  const comparisons = await compareAll(
    cases.map(([binding, read]) => ({ lambda: E.lambda(E.block(E.memberInit(E.new(Shared), binding), read)) })),
  );
  expect(comparisons.map(({ rows }) => resultOf(rows[0].ilex))).toEqual([5, 6, 7, 8]);
  expect(comparisons.map(({ rows }) => rows[0].dotnet.exception?.message ?? rows[0].dotnet.value)).toEqual([
    5,
    ...cases.slice(1).map(() => expect.stringMatching(/invalid program/)),
  ]);
});
