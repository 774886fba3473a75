import { DotnetHost, Expression as E, Types, toJson, typed, ValueError } from "ilex";
import { afterAll, describe, expect, test } from "vitest";
import { sharedHost } from "../harness/oracle.ts";
import { contrast, parse, run, specimens } from "../harness/specimens.ts";

const host = await sharedHost();
const make = await host.compile(parse("(string name) => Cases.Make(name)"));
const newAccount = () => make("a class with private state");
const describeAccount = await host.compile(
  parse('(Account a) => $"{a.Owner} {a.Balance} {a.Limit} {string.Concat(a.Notes)} {a.Scores["A"]} {a.Scores.Count}"'),
);

async function refusal(promise) {
  const error = await promise.catch((caught) => caught);
  expect(error).toBeInstanceOf(ValueError);
  return error.message;
}

const portable = [
  "a struct with no members",
  "a class with private state",
  "a stack",
  "a list's subclass",
  "a cycle",
  "keys that hash by identity",
  "other collections",
  "grids",
  "buffers",
  "types with a content",
];

/** Has the judge hold each value against a new one of its name. It is taken out of the arguments, which would share it. */
async function expectAsNew(names, values) {
  const { rows } = await contrast(
    "(string name, object[] one) => { var value = one[0]; one[0] = null; return value; }",
    "(string name, object[] one) => { one[0] = null; return Cases.Make(name); }",
    names.map((name, index) => [name, [values[index]]]),
  );
  expect(rows.map((row, index) => [names[index], row.difference ?? row.unjudged])).toEqual(
    names.map((name) => [name, undefined]),
  );
}

describe("a value that is passed back unchanged", () => {
  test("has all its state, where any object would do", async () => {
    const names = [...portable, "boxes", "a singleton", "a closure and an exception"];
    const values = await Promise.all(names.map((name) => make(name)));
    await expectAsNew(names, values);
  });

  test("shows what it did, and nothing more", async () => {
    const account = await newAccount();
    const shown = { Owner: "Ada", Limit: "0", Balance: "1.50", Greeting: "Dear Ada", Notes: [], Scores: { a: 1 } };
    expect(account).toStrictEqual(shown);
    expect(Reflect.ownKeys(account)).toEqual(Object.keys(shown));
    expect(await make("a struct with no members")).toStrictEqual({});
  });

  test("can be nested, typed, a slot or a target", async () => {
    const moment = await make("a struct with no members");
    const type = specimens.get("Specimens.Moment");
    expect(await run("(Moment? m) => m.Value.Read()", moment)).toBe(77n);
    expect(await run('(Dictionary<string, List<Moment>> m) => m["a"][0].Read()', { a: [moment] })).toBe(77n);
    for (const wrapped of [[moment], typed([moment], type.makeArrayType()), [typed(moment, Types.object)]])
      expect(await run("(object a) => ((Moment)((Array)a).GetValue(0)).Read()", wrapped)).toBe(77n);
    expect(await (await host.compile(E.lambda(E.call(E.slot(type, "m"), "Read")), { slots: { m: moment } }))()).toBe(
      77n,
    );
    expect(await host.invoke(type.getMethod("Read"), moment)).toBe(77n);
    expect(await run("(IEnumerable<int> s) => ((Stack<int>)s).Peek()", await make("a stack"))).toBe(3);
  });

  test("is a copy each time, but of singletons", async () => {
    const account = await newAccount();
    const deposit = await host.compile(parse("(Account a) => a.Deposit(1).Balance"));
    expect([await deposit(account), await deposit(account)]).toEqual(["2.50", "2.50"]);
    expect(await run('((Zone, int) pair) => pair.Item1 == Zone.Of("Paris")', await make("a singleton"))).toBe(true);
  });

  test("finds the keys of its dictionaries, given as another argument too", async () => {
    const map = await make("keys that hash by identity");
    expect(await run("(Dictionary<Link, int> map, Link key) => map[key]", map, map[7].Key)).toBe(7);
  });

  test("still makes a value of another type, by its members", async () => {
    expect(await run("(long[] a) => a.Sum()", await run("() => new List<int> { 1, 2 }"))).toBe(3n);
    expect(await run("(Moment[] a) => a[0].Read()", await run("() => new List<Moment> { new Moment(4) }"))).toBe(4n);
    expect(await run("(ReadOnlyMemory<int> m) => m.Length", await run("() => new Memory<int>(new int[2])"))).toBe(2);
    expect(await refusal(run("(Account a) => 1", await run("() => new Day(1, 1)")))).toContain(
      "no public field or property Year",
    );
  });

  test("is still a constant, by its members", async () => {
    const rune = E.lambda(
      E.property(E.constant(await run("() => new Rune('a')"), specimens.get("System.Text.Rune")), "Value"),
    );
    expect(await (await host.compile(rune))()).toBe(97);
    expect(JSON.stringify(toJson(rune))).not.toContain("Content");
    const moment = E.constant(await make("a struct with no members"), specimens.get("Specimens.Moment"));
    expect(await refusal(host.compile(E.lambda(moment)))).toContain("its state is private");
  });
});

describe("a value that was changed", () => {
  test("keeps the change and its private state", async () => {
    const account = await newAccount();
    account.Owner = "Bo";
    account.Limit = 2.5;
    account.Notes.push("x");
    account.Scores.b = 2;
    expect(await describeAccount(account)).toBe("Bo 1.50 2.5 x 1 2");
    expect(await run("(object a) => ((Account)a).Limit + ((Account)a).Balance", account)).toBe("4.00");
  });

  test("keeps its order, its subclass's state and the types of its items", async () => {
    const [stack, tagged, boxes, grids] = await Promise.all(
      ["a stack", "a list's subclass", "boxes", "grids"].map((name) => make(name)),
    );
    stack.unshift(4);
    expect(await run("(Stack<int> s) => string.Concat(s)", stack)).toBe("4321");
    tagged.push(2);
    expect(await run("(object list) => ((Tagged)list).Tag() + ((Tagged)list).Sum()", tagged)).toBe(7);
    boxes.unshift(true);
    expect(await run("(object[] a) => a.Take(4).Select(each => each.GetType().Name)", boxes)).toEqual([
      "Boolean",
      "Decimal",
      "Int16",
      "DayOfWeek",
    ]);
    grids[1][0][1] = 5;
    expect(
      await run("(object[] a) => ((object[,])a[1]).Cast<object>().Select(each => each.GetType().Name)", grids),
    ).toEqual(["Decimal", "Int32"]);
    const frozen = await run("() => ImmutableArray.Create(new Moment(1), new Moment(2))");
    expect(await run("(ImmutableArray<Moment> a) => a[0].Read()", frozen.reverse())).toBe(2n);
  });

  test("is what its own delegates see", async () => {
    const doubler = Object.assign(await run("() => new Doubler()"), { Value: 4 });
    expect(await run("(Doubler doubler) => doubler.Twice()", doubler)).toBe(8);
  });

  test("is made anew where that loses nothing", async () => {
    const day = Object.assign(await run("() => new Day(2024, 1)"), { Month: 3 });
    expect(await run("(object day) => day", day)).toEqual({ Year: 2024, Month: 3, IsFirst: false });
    const link = await run("() => new Link { Value = 1, Next = new Link() }");
    delete link.Value;
    expect(await run("(Link link) => link", link)).toEqual({ Value: 0, Next: { Value: 0, Next: null } });
  });

  test("is refused where the change or its state would be lost", async () => {
    const account = Object.assign(await newAccount(), { Balance: "9" });
    expect(await refusal(describeAccount(account))).toContain("Balance of this Specimens.Account cannot be set");
    const stamped = Object.assign(await run('() => new Stamped("a")'), { Name: "b" });
    expect(await refusal(run("(Stamped[] s) => 1", [stamped]))).toMatch(
      /at \[0\], Name .* would lack its private state/,
    );
    const day = Object.assign(await run("() => new Day(2024, 1)"), { IsFirst: false });
    expect(await refusal(run("(Day d) => d", day))).toContain("no setter or constructor for IsFirst");
    const mistyped = Object.assign(await newAccount(), { Owner: 5 });
    expect(await refusal(run("(object a) => 1", mistyped))).toContain("at Owner, 5 is not a value of System.String");
  });
});

describe("an opaque type shows its content, and is made from it", () => {
  test.each([
    ["Half", "(Half)1.5", 1.5, 2.5],
    ["Rune", "new Rune(0x1F600)", "😀", "a"],
    ["Uri", 'new Uri("http://a/b c")', "http://a/b c", "/d"],
    ["Version", "new Version(1, 2)", "1.2", "1.2.3"],
    ["StringBuilder", 'new StringBuilder("ab")', "ab", "c"],
    [
      "JsonElement",
      'JsonElement.Parse("{\\"a\\":[1.5,null,9007199254740993]}")',
      { a: [1.5, null, "9007199254740993"] },
      [{ b: true }],
    ],
    ["Memory<long>", "new Memory<long>(new[] { 0L, 1 }, 1, 1)", [1n], [2n, 3n]],
    ["Range", "new Range(1, Index.End)", "1..^0", "^3..4"],
    ["System.Net.IPAddress", "System.Net.IPAddress.Loopback", "127.0.0.1", "::1"],
    ["CultureInfo", 'new CultureInfo("de-DE")', "de-DE", "fr-FR"],
  ])("%s", async (type, source, content, other) => {
    const [value, same] = [await run(`() => ${source}`), await host.compile(parse(`(${type} value) => value`))];
    expect(value.Content).toEqual(content);
    value.Content = other;
    for (const given of [value, other, { Content: other }, { ...(await same(other)) }])
      expect((await same(given)).Content).toEqual(other);
  });

  test("JSON that is changed keeps its long numbers", async () => {
    const json = await run('() => JsonElement.Parse("{\\"a\\":9007199254740993}")');
    json.Content.b = { c: 1 };
    expect(await run("(JsonElement json) => json.GetRawText()", json)).toBe('{"a":9007199254740993,"b":{"c":1}}');
  });
});

describe("an object that cannot make its type is refused, with its path", () => {
  test.each([
    ["Moment", {}, "Argument 1 of Lambda0: Specimens.Moment cannot be made from an empty object"],
    ["Half", {}, "Give its Content"],
    ["JsonElement", { ValueKind: 1 }, "cannot be made from these members"],
    ["Day", { Year: 2024 }, "cannot be made from these members"],
    ["Stamped", {}, "has no constructor that takes these members"],
    ["IDisposable", {}, "give it with typed"],
    ["Account", { Balance: "5" }, "no setter or constructor for Balance"],
    ["Uri", { Content: "http://a/", Host: "b" }, "Host of a System.Uri follows from its Content"],
    ["Version", "one", "no System.Version can be made of it"],
    ["Dictionary<string, Moment[]>", { a: [{}] }, "Argument 1 of Lambda0: at a[0], Specimens.Moment cannot"],
    [
      "List<Link>",
      [{}, { Next: { Value: "x" } }],
      'Argument 1 of Lambda0: at [1].Next.Value, "x" is not a value of System.Int32',
    ],
  ])("%s", async (type, value, message) => {
    expect(await refusal(run(`(${type} value) => 1`, value))).toContain(message);
  });

  test("but what follows from its other members is no obstacle", async () => {
    expect(await describeAccount({ Owner: "Bo", Greeting: "stale", Balance: 0, Notes: ["x"], Scores: { A: 1 } })).toBe(
      "Bo 0 0 x 1 1",
    );
  });
});

describe("in another process", async () => {
  const other = await DotnetHost.start();
  afterAll(() => other.close());

  test("a value is still the same, unless it holds what could not be copied", async () => {
    const [echo, maker] = await Promise.all(
      ["(object value) => value", "(string name) => Cases.Make(name)"].map((text) => other.compile(parse(text))),
    );
    const values = await Promise.all([...portable, "a singleton"].map((name) => maker(name)));
    const singleton = values.pop();
    await expect((await other.compile(parse("() => Environment.Exit(1)")))()).rejects.toThrow("exited");
    await expectAsNew(portable, await Promise.all(values.map((value) => echo(value))));
    expect(await refusal(echo(singleton))).toContain(
      "Specimens.Zone that belongs to another host, or was lost when this one restarted",
    );
  });
});
