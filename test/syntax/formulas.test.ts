import { compile, freeNames, fromJson, parseLambda, parseLambdaFile, Types, toJson } from "ilex";
import { describe, expect, test } from "vitest";
import { results, sharedHost, T, types } from "../harness/oracle.ts";

const Person = T("Models.Person");
const parameters = { Active: Types.boolean, Count: Types.int32, Items: T("int[]") };

describe("readOnly", () => {
  test.each([
    "Active = true",
    "(Count += 1) > 0",
    "Count++ > 0",
    "Items?[0] = 1",
    "(Count, Active) = (1, true)",
    'int.TryParse("1", out Count)',
    "Items.Any(x => (Active = x > 0))",
  ])("refuses %s", (text) => {
    expect(() => parseLambda(text, { parameters, readOnly: true })).toThrow(/would assign to .* To compare, write ==/);
    expect(() => parseLambda(text, { parameters })).not.toThrow();
  });

  test("allows declarations, initializers and with", async () => {
    const text =
      'int.TryParse("4", out var n) && new { A = n } with { A = Count } is { A: var a } ? new Dictionary<int, int> { [1] = a + n }[1] : 0';
    expect(await results(parseLambda(text, { parameters, readOnly: true }), [[true, 3, []]])).toEqual([7]);
  });
});

test("checked is the default everywhere in the text, but for unchecked", async () => {
  const texts = ["Count + 1", "Items.Select(x => (byte)Count).First()", "unchecked(Count + 1)"];
  const host = await sharedHost();
  const outcomes = texts.map(async (text) => {
    const run = await host.compile(parseLambda(text, { parameters, checked: true }));
    return run(true, 2 ** 31 - 1, [1]).catch(({ type }) => type);
  });
  expect(await Promise.all(outcomes)).toEqual(["System.OverflowException", "System.OverflowException", -(2 ** 31)]);
  expect(`${parseLambdaFile("int F(int x) => x + 1;", { checked: true }).get("F").body.nodeType}`).toBe("AddChecked");
});

describe("ignoreCase", () => {
  const options = { membersOf: Person, ignoreCase: true };

  test.each([
    ["age + NAME.length", 7],
    ["math.max(AGE, int.maxvalue) == INT32.MaxValue == TRUE", true],
    ["tags.where(T => t != NULL).COUNT() + new list<int> { capacity = 1 }.count", 0],
    ["it is { age: 4 } && system.dayofweek.MONDAY > 0", true],
    ['name.padleft(TOTALWIDTH: 4) + (First: 1, b: 2).first + new { Id = "!" }.ID', " Ivy1!"],
  ])("reads %s", async (text, value) => {
    expect(await results(parseLambda(text, options), [[{ Name: "Ivy", Age: 4 }]])).toEqual([value]);
    expect(() => parseLambda(text, { membersOf: Person })).toThrow();
  });

  test("prefers the exact spelling, and refuses a name that could mean two", () => {
    const given = {
      parameters: { total: Types.int32, Total: Types.string, version: Types.double, math: Types.int32 },
      ignoreCase: true,
    };
    expect(["total", "Total", "Version", "Math.Abs(Math)"].map((text) => parseLambda(text, given).returnType)).toEqual([
      Types.int32,
      Types.string,
      Types.double,
      Types.int32,
    ]);
    expect(() => parseLambda("TOTAL", given)).toThrow("TOTAL could mean total or Total");
    expect(() => parseLambda("new { a = 1, A = 2, bb = 3, Bb = 4 }.BB", given)).toThrow("BB could mean bb or Bb");
  });
});

test("a name in backticks can be any text", async () => {
  const given = { "Unit Price": Types.decimal, "a`b": Types.int32, if: Types.int32 };
  const lambda = parseLambda('new { `Line, total` = `Unit Price` * `a``b` + `if`, Text = $"{`Unit Price`}" }', {
    parameters: given,
  });
  expect(await results(fromJson(toJson(lambda)), [["1.5", 2, 1]])).toEqual([{ "Line, total": "4.0", Text: "1.5" }]);
  expect(() => parseLambda("`Unit Price * 2")).toThrow("between two backticks");
});

test.each([
  ["Price * Qty + Price", ["Price", "Qty"]],
  ["Math.Max(`Unit Price`, System.Math.PI) > int.MaxValue && Day == DayOfWeek.Monday", ["Unit Price", "Day"]],
  ["Version > 1 && Path.Length > Index && Round(Total)", ["Version", "Path", "Index", "Round", "Total"]],
  ["Items.Where(x => x > Limit).Sum(y => x + y)", ["Items", "Limit", "x"]],
  ['o is Order { Total: var t } && int.TryParse($"{s}", out var n) ? t + n : new { a, B = c }', ["o", "s", "a", "c"]],
  ["k switch { var v when v > Low => v, _ => w } + v", ["k", "Low", "w", "v"]],
  ["from a in A let b = a + B join c in C on b equals c select a + b + c + nameof(D)", ["A", "B", "C", "D"]],
  [
    "(int n) => { var (a, _) = P; foreach (var i in L) a += F(i); int F(int z) => z * n * K; return a; }",
    ["P", "L", "K"],
  ],
])("the free names of %s are %j", (text, names) => {
  expect(freeNames(text)).toEqual(names);
});

test("free names follow ignoreCase, and a mistake is reported as ever", () => {
  expect(freeNames("price * PRICE + math.abs(qty) > 0 == TRUE", { ignoreCase: true })).toEqual(["price", "qty"]);
  expect(() => freeNames("a +")).toThrow("<text>:1:4: Expected an expression");
});

test("a lambda file has constants, and functions that call each other in any order", async () => {
  const file = parseLambdaFile(`
    const double Vat = 0.2;
    var Gross = (int n) => Square(n) * (1 + Vat);
    int Square(int x) => Same(x) * x;
    static bool Even(int n) => n == 0 || Odd(n - 1);
    static bool Odd(int n) { return n != 0 && Even(n - 1); }
    T Same<T>(T value) => value;`);
  expect([...file.keys()]).toEqual(["Gross", "Square", "Even", "Odd"]);
  const values = await Promise.all([...file.values()].map((lambda) => results(lambda, [[5]])));
  expect(values.flat()).toEqual([30, 25, false, true]);
});

test("a chain of ?: or else if, and a switch, can be of any length", async () => {
  const each = (form) => Array.from({ length: 700 }, (_, index) => form(index)).join(" ");
  const texts = [
    `(int x) => ${each((n) => `x == ${n} ? ${n * 2} :`)} -1`,
    `int? (int x) => ${each((n) => `x == ${n} ? ${n % 2 ? n * 2 : "null"} :`)} null`,
    `(int x) => { ${each((n) => `if (x == ${n}) return ${n * 2}; else`)} return -1; }`,
    `(int x) => x switch { ${each((n) => `${n} => ${n * 2},`)} _ => -1 }`,
  ];
  for (const text of texts) expect(await results(parseLambda(text), [[699]])).toEqual([1398]);
});

test("constants make one switch instruction, and a pattern tests each type and reads each member once", () => {
  const count = (text, pattern) => `${compile(parseLambda(text, { types, trusted: true }))}`.match(pattern).length;
  expect(count("(int x) => x switch { 0 => 5, 1 or 2 => 7, 3 => 9, 4 => 2, _ => 0 }", /\bswitch\b|beq|bne/g)).toBe(1);
  const match =
    "(object o) => o switch { Models.Person { Age: < 13 } => 1, Models.Person { Age: < 20 } p => p.Tags.Count, _ => 3 }";
  expect([/isinst|castclass/g, /get_Age/g].map((pattern) => count(match, pattern))).toEqual([1, 1]);
});
