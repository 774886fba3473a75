import { compile, Expression as E, Types, typed } from "ilex";
import { describe, expect, test } from "vitest";
import { compileVerified, evaluate, results, sharedHost, T } from "../harness/oracle.ts";
import { call, decimal, increment, int, k, lambda, make, object, string, tuple } from "../harness/trees.ts";

describe("a constant that IL rebuilds is exact", () => {
  test.each([
    ["decimal", "1.00"],
    ["decimal", "-0.0"],
    ["decimal", "-79228162514264337593543950335"],
    ["double", -0],
    ["double", Number.NaN],
    ["float", Math.fround(0.1)],
    ["long", -(2n ** 63n)],
    ["long", 2n ** 31n],
    ["ulong", 2n ** 64n - 1n],
    ["uint", 2 ** 32 - 1],
    ["nint", -5n],
    ["nuint", 2n ** 63n],
    ["char", "\ud800"],
    ["string", "a\0\udc00é😀"],
    ["int?", 15],
    ["Models.Wide", 2n ** 63n - 1n],
    ["System.Int128", -(2n ** 127n)],
    ["System.UInt128", 2n ** 127n + 5n],
    ["System.Numerics.BigInteger", -(10n ** 40n)],
    ["System.Numerics.BigInteger", 128n],
    ["System.DateTime", "9999-12-31T23:59:59.9999999Z"],
    ["System.DateTime", "0001-01-01T00:00:00.0000000 local"],
    ["System.DateTimeOffset", "2024-02-29T13:45:00.0000001-03:30"],
    ["System.TimeSpan", "00:00:00"],
    ["System.TimeSpan", "-10675199.02:48:05.4775808"],
    ["System.DateOnly", "2024-02-29"],
    ["System.TimeOnly", "23:59:59.9999999"],
    ["System.Guid", "ff8fad5b-d9cb-869f-a165-70867728950e"],
    ["decimal?[]", ["1.0", null]],
    ["int[][]", [[1], [], null]],
    [
      "string[,]",
      [
        ["a", "b"],
        ["c", null],
      ],
    ],
    ["object[]", [1, "a", 2n, [true]]],
  ])("%s %s", async (name, value) => {
    const constant = k(value, T(name));
    expect(compile([E.lambda(constant)]).methods[0].slots).toEqual([]);
    expect(await evaluate(constant)).toEqual(value);
  });

  test("a literal field has its value, though it has no storage", async () => {
    expect(
      await evaluate(
        tuple(
          E.field(null, int, "MinValue"),
          increment(E.field(null, int, "MinValue")),
          E.field(null, decimal, "MinusOne"),
        ),
      ),
    ).toEqual([-(2 ** 31), 1 - 2 ** 31, "-1"]);
  });

  test("types and members are the runtime's own", async () => {
    const list = T("System.Collections.Generic.List<string>");
    const things = [
      list,
      list.getGenericTypeDefinition(),
      T("int&"),
      T("Models.Person[,]"),
      Types.void,
      list.getMethod("Add"),
      list.getProperty("Item"),
      list.getConstructor([int]),
      T("Models.Holder<int>").getField("Flag"),
      int.getField("MaxValue"),
      T("System.AppDomain").getEvent("ProcessExit"),
      T("System.Array").getMethod("Empty").makeGenericMethod(int),
    ];
    expect((await evaluate(tuple(...things.map((each) => k(each))))).slice(4, 7)).toEqual([
      "System.Void",
      "Void Add(System.String)",
      "System.String Item [Int32]",
    ]);
  });

  test("an array or a box is one object for all calls", async () => {
    expect(await results(E.lambda(increment(E.arrayAccess(k([0]), k(0)))), [[], []])).toEqual([1, 2]);
    const box = k(typed("1.5", decimal), object);
    expect(
      await evaluate(tuple(E.referenceEqual(box, box), E.referenceEqual(box, k(typed("1.5", decimal), object)))),
    ).toEqual([true, false]);
  });
});

describe("any other constant is a slot", () => {
  const person = T("Models.Person");

  test("which the host fills from its members, once", async () => {
    expect(await results(E.lambda(E.preIncrementAssign(E.property(k({ Age: 40 }, person), "Age"))), [[], []])).toEqual([
      41, 42,
    ]);
  });

  test("or by name, from a nested lambda too", async () => {
    const name = E.property(E.slot(person, "who"), "Name");
    const greet = E.lambda(
      call(
        "string",
        "Concat",
        name,
        E.invoke(E.convert(E.lambda(E.property(E.slot(person, "who"), "Name")), T("System.Func<string>"))),
      ),
    );
    expect(await results(greet, [[]], { slots: { who: { Name: "Ada" } } })).toEqual(["AdaAda"]);
    await expect((await sharedHost()).compile(greet, { slots: { woh: {} } })).rejects.toThrow(
      "needs a value for its slot who. Pass it in { slots }. Did you mean woh?",
    );
  });

  test("which can be a live object, changed in place", async () => {
    const host = await sharedHost();
    const who = await host.createInstance(person);
    const rename = await host.compile(
      lambda([string], (name) => E.assign(E.property(E.slot(person, "who"), "Name"), name)),
      { slots: { who } },
    );
    await rename("Grace");
    expect(await who.read()).toMatchObject({ Name: "Grace" });
  });

  test("as a generic parameter's Type is", () => {
    const [parameter] = T("System.Collections.Generic.List<>").genericArguments;
    expect(compileVerified([E.lambda(k(parameter))]).methods[0].slots.map(({ field }) => field.fieldType)).toEqual([
      Types.type,
    ]);
  });

  test("and has one type", () => {
    expect(() => compile({ F: E.lambda(tuple(E.slot(person, "x"), E.slot(string, "x"))) })).toThrow(
      "the slot x is used as both Models.Person and System.String",
    );
  });
});

describe("members that are not public", () => {
  const secrets = T("Models.Secrets");

  test("work, as under Expression.Compile", async () => {
    const reveal = E.call(make("Models.Secrets"), "Reveal", null, k("it is "));
    expect(
      await evaluate(
        tuple(
          E.field(null, secrets, "hidden"),
          E.call(secrets, "Internal"),
          reveal,
          E.field(E.new(T("Models.Unlisted")), "Value"),
        ),
      ),
    ).toEqual([42, 42, "it is swordfish", 7]);
    expect(
      await evaluate(
        E.call(k({ Age: 3 }, T("Models.Person")), object.getMethod("MemberwiseClone", [], { nonPublic: true })),
      ),
    ).toMatchObject({ Age: 3 });
  });

  test("open just the assemblies that need it", () => {
    const text = (tree) => Buffer.from(compile([E.lambda(tree)]).bytes).toString("latin1");
    expect(text(E.field(null, secrets, "hidden"))).toContain("IgnoresAccessChecksToAttribute");
    expect(text(E.field(null, secrets, "hidden"))).not.toContain("System.Private.CoreLib");
    expect(text(make("Models.Secrets"))).not.toContain("IgnoresAccessChecksToAttribute");
  });
});
