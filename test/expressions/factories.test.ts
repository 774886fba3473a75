import { Expression as E, ExpressionError, Types } from "ilex";
import { describe, expect, test } from "vitest";
import { describeAll, T } from "../harness/oracle.ts";
import { bool, double, int, k, lambda, make, object, string } from "../harness/trees.ts";

const person = T("Models.Person");
const [x, who, items, target, valued] = [
  E.parameter(int, "x"),
  E.parameter(person, "who"),
  E.parameter(T("int[]"), "items"),
  E.label("L"),
  E.label(int, "V"),
];
const list = T("System.Collections.Generic.List<int>");
const abs = Types.math.getMethod("Abs", [int]);

test("there is a factory for each of .NET's 120 names", () => {
  const theirs = new Set(
    T("System.Linq.Expressions.Expression")
      .declared.methods.filter((each) => each.isStatic && each.isPublic)
      .map(({ name }) => name[0].toLowerCase() + name.slice(1)),
  );
  expect(theirs.size).toBe(120);
  expect([...theirs].filter((name) => typeof E[name] !== "function")).toEqual([]);
});

test("overloads are told apart as .NET's are, and give the same nodes", async () => {
  const address = T("Models.Address");
  const one = E.switchCase(k(1), k(1));
  const nodes = [
    E.lambda(x, [x]),
    E.lambda(x, "Named", [x]),
    E.lambda(x, true, x),
    E.lambda(T("System.Action<int>"), x, "Named", false, x),
    E.lambda(T("System.Func<string, object>"), k("a"), E.parameter(object)),
    E.block([x, x]),
    E.block([x], x),
    E.block(object, [x], [x, k("a")]),
    E.call(abs, [x]),
    E.call(null, abs, x),
    E.call(who, "greet"),
    E.call(T("System.Linq.Enumerable"), "First", [int], items),
    E.call(T("Models.Refs"), "Run", null, E.lambda(x, x), x),
    E.property(who, "name"),
    E.property(who, person.getMethod("get_Age")),
    E.property(null, Types.dateTime, "Now"),
    E.property(k("ab"), "Chars", x),
    E.makeIndex(make(`${list}`), list.getProperty("Item"), [x]),
    E.makeIndex(items, null, [x]),
    E.propertyOrField(make("Models.Employee"), "Salary"),
    E.field(null, string.getField("Empty")),
    E.arrayIndex(items, x),
    E.arrayIndex(items, [x]),
    E.new(address.getConstructors()[0], [k("a"), x], address.getProperty("Street"), address.getMethod("get_Number")),
    E.listInit(E.new(list), x, x),
    E.listInit(E.new(list), list.getMethod("Add"), [x]),
    E.memberInit(E.new(person), E.bind(person.getMethod("set_Age"), x), E.listBind(person.getProperty("Tags"))),
    E.switch(x, k(0), one),
    E.switch(x, k(0), T("Models.Refs").getMethod("SameParity"), [one]),
    E.switch(Types.void, x, null, null, one),
    E.break(target, int),
    E.return(valued, x, string),
    E.continue(E.label()),
    E.makeUnary("Throw", null, int),
    E.power(k(2, double), k(0.5)),
    E.invoke(E.quote(E.lambda(x, x)), x),
    E.clearDebugInfo(E.symbolDocument("a", "3f5162f8-07c6-11d3-9053-00c04fa302a1")),
    E.makeTry(Types.void, x, null, null, [E.makeCatchBlock(Types.exception, null, k("a"), k(true))]),
  ];
  const described = await describeAll(nodes, { print: true });
  expect(described.flatMap(({ refusal }) => refusal ?? [])).toEqual([]);
  expect(nodes.map((node) => [node.nodeType, String(node), node.debugView])).toEqual(
    described.map(({ nodeType, text, debugView }) => [nodeType, text, debugView.replaceAll("\r", "")]),
  );
});

test("delegate types are found or generated", () => {
  expect(E.getFuncType(int, string)).toBe(T("System.Func<int, string>"));
  expect(E.getActionType()).toBe(T("System.Action"));
  expect(E.getDelegateType([int, Types.void])).toBe(T("System.Action<int>"));
  expect([E.tryGetFuncType(T("int&"), int), E.tryGetActionType(new Array(17).fill(int))]).toEqual([null, null]);
  expect(E.getDelegateType(T("int&"), int)).toBe(lambda(["int&"], (a) => a).type);
});

test("a constant's type follows from its value", () => {
  const values = [
    1,
    1.5,
    2 ** 31,
    1n,
    "a",
    true,
    null,
    new Date(0),
    int,
    abs,
    [1, 2],
    [1, 2.5],
    [1, "a"],
    new Uint8Array(1),
  ];
  const names = [
    "int",
    "double",
    "double",
    "long",
    "string",
    "bool",
    "object",
    "System.DateTime",
    "System.Type",
    "System.Reflection.MethodInfo",
    "int[]",
    "double[]",
    "object[]",
    "byte[]",
  ];
  expect(values.map((value) => String(k(value).type))).toEqual(names.map((name) => String(T(name))));
  const { value, type, valueType } = k(1, object);
  expect([value, type.name, valueType.name]).toEqual([1, "Object", "Int32"]);
});

test("constants print as .NET prints them", async () => {
  const reals = [
    0,
    -0,
    1e-5,
    0.0001,
    1e15,
    1e16,
    1e17,
    123456789012345.6,
    1234567890123456,
    1e21,
    -1.5e-300,
    Number.NaN,
    -Infinity,
  ];
  const constants = [
    ...reals.map((value) => k(value, double)),
    ...[0.1, 1e7, 1e8, 1e9, 16777216, 9999999, 3e38].map((value) => k(value, Types.single)),
    ...[0, 3, 7, 131].map((value) => k(value, T("Models.Small"))),
    k("-0.00", Types.decimal),
    k("2024-02-29T13:45:06.5Z", Types.dateTime),
    k("2024-02-29T13:45:06-03:30", Types.dateTimeOffset),
    k("2024-02-29", T("System.DateOnly")),
    k("13:45:06", T("System.TimeOnly")),
    k("-1.02:03:04.5", Types.timeSpan),
    k("0F8FAD5B-D9CB-469F-A165-70867728950E", Types.guid),
    k("x", Types.char),
    k(2n ** 63n),
    k(list, Types.type),
    k(
      T("System.Collections.Generic.Dictionary<int, string>").getMethod("TryGetValue"),
      T("System.Reflection.MethodInfo"),
    ),
    k({}, person),
  ];
  const described = await describeAll(constants, { print: true });
  expect(constants.map((each) => [String(each), each.debugView])).toEqual(
    described.map(({ text, debugView }) => [text, debugView]),
  );
});

describe("a factory refuses what is ill typed, and says why", () => {
  test.each([
    [
      () => E.add(k(1), k(1.5)),
      "Expression.add: no operator + for System.Int32 and System.Double. Convert one side with Expression.convert.",
    ],
    [() => E.add(x, 1), "expected an expression, but got 1. Wrap a value in Expression.constant."],
    [() => E.negate(k(1, Types.uint32)), "System.UInt32 has no such operator"],
    [() => E.convert(k("1"), int), "there is no conversion from System.String to System.Int32"],
    [() => E.assign(k(1), x), "only a variable, field, property or element can be assigned"],
    [() => E.assign(E.arrayIndex(items, x), x), "Use Expression.arrayAccess"],
    [() => E.assign(E.property(who, "Tags"), k(null)), "it has no setter"],
    [() => E.assign(E.field(null, string, "Empty"), k("")), "is read-only"],
    [() => E.assign(E.variable(object), x), "the value must be System.Object, not System.Int32. Convert it"],
    [() => E.call(abs, k(1n)), "argument 1 of System.Math.Abs(System.Int32) must be System.Int32, not System.Int64"],
    [() => E.call(abs), "takes 1 argument, but got 0"],
    [() => E.call(x, abs, x), "is static"],
    [() => E.call(person.getMethod("Greet")), "needs an instance"],
    [() => E.call(x, person.getMethod("Greet")), "is not a member of System.Int32"],
    [() => E.call(who, "Gret"), "Did you mean Greet?"],
    [() => E.call(who, "Equals", who), "followed by its type arguments, or by null"],
    [
      () => E.call(T("System.Console"), "WriteLine", null, k("a")),
      "more than one static method WriteLine(System.String)",
    ],
    [() => E.call(T("System.Array").getMethod("Empty")), "lacks type arguments"],
    [() => E.property(who, "Nmae"), "Models.Person has no property Nmae. Did you mean Name?"],
    [() => E.property(k("a"), "Chars"), "is an indexer"],
    [() => E.condition(x, x, x), "the test must be a System.Boolean"],
    [() => E.condition(k(true), x, k("a")), "the branches have different types"],
    [() => E.block([x, x], x), "x is declared twice"],
    [() => E.block(string, x), "each branch must be System.String"],
    [() => E.lambda(T("System.Func<int>"), x, x), "takes 0 parameters, but got 1"],
    [() => E.lambda(T("System.Func<long>"), x), "the body of a System.Func<System.Int64> must be System.Int64"],
    [() => E.lambda(T("Models.ByRef"), x, x), "parameter 1 is System.Int32, but Models.ByRef passes System.Int32&"],
    [() => E.invoke(x), "is not a delegate type"],
    [() => E.new(string), "has no constructor without parameters"],
    [() => E.newArrayInit(int, k("a")), "element 0 must be System.Int32"],
    [() => E.newArrayBounds(int, k(1.5)), "a length must be an integer"],
    [() => E.memberInit(E.new(list), E.bind(person.getProperty("Age"), x)), "is not a member of"],
    [() => E.listInit(E.new(person), x), "has no instance method Add"],
    [() => E.goto(valued), "the label V has the type System.Int32, so it needs a value"],
    [() => E.loop(x, null, valued), "the continue label must be void"],
    [() => E.switch(x, E.switchCase(x, x)), "needs a default body"],
    [() => E.switch(x, x, E.switchCase(x, x, k(1n))), "the cases test for different types"],
    [() => E.makeTry(null, x, x, x), "or else a fault block alone"],
    [() => E.throw(x), "only an object can be thrown"],
    [() => E.typeAs(x, int), "cannot be null"],
    [() => E.coalesce(x, x), "cannot be null"],
    [() => E.referenceEqual(who, items), "cannot refer to the same object"],
    [() => E.variable(Types.void), "cannot be void"],
    [() => E.default(T("System.Collections.Generic.List<>")), "lacks type arguments"],
    [() => E.quote(x), "only a lambda can be quoted"],
    [() => E.debugInfo(E.symbolDocument("a"), 2, 1, 1, 1), "the end cannot come before the start"],
    [() => E.forEach(x, x, x), "has no GetEnumerator method"],
    [() => E.using(null, x, x), "is not disposable"],
    [
      () => k(256, Types.byte),
      "Expression.constant: 256 is not a value of System.Byte, which needs an integer from 0 to 255.",
    ],
    [() => k(2 ** 53, Types.int64), "as a bigint if it is beyond 2^53"],
    [() => k(null, bool), "a value that is not null"],
    [() => k("2023-02-29", Types.dateTime), "within its range"],
    [() => k(`0.${"1".repeat(29)}`, Types.decimal), "within its range and precision"],
    [() => k("Mondy", T("System.DayOfWeek")), "Did you mean Monday?"],
    [() => k({ Agee: 1 }, person), "Did you mean Age?"],
    [() => k({}), "the .NET type of an object is not known"],
    [() => k([[1], [1, 2]], T("int[,]")), "rows of one length"],
  ])("%#: %s", (build, message) => {
    expect(build).toThrow(ExpressionError);
    expect(build).toThrow(message);
  });
});
