import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { AssemblyBuilder, Expression as E, OpCodes, parseLambda, Types, toJson } from "ilex";
import { describe, expect, test } from "vitest";
import { csc, dotnet, modelsPath, root, scratch } from "../harness/dotnet.ts";

const folder = join(scratch(), "mes règles");
mkdirSync(folder);
const rules = readFileSync(join(root, "test/fixtures/rules.cs"), "utf8");
const file = (name, content) => {
  writeFileSync(join(folder, name), content);
  return name;
};
file("rules.cs", rules);

function ilex(args, { input = "", env = {} } = {}) {
  return new Promise((resolve) => {
    const options = { cwd: folder, env: { ...process.env, NO_COLOR: undefined, ...env } };
    const done = (error, out, err) => resolve({ code: error?.code ?? 0, out: out.trimEnd(), err: err.trimEnd() });
    execFile(process.execPath, [join(root, "dist/ilex.cjs"), ...args], options, done).stdin.end(input);
  });
}

describe("run", () => {
  test("standard input is waited for, even if it is non-blocking", async () => {
    // Opening the stream is what makes it so.
    const args = ["--import", "data:text/javascript,process.stdin", join(root, "dist/ilex.cjs"), "run", "-", "4"];
    const output = await new Promise((resolve) => {
      const { stdin } = execFile(process.execPath, args, (_, out, err) => resolve(out + err));
      stdin.write("(int x) => ");
      setTimeout(() => stdin.end("x * x"), 700);
    });
    expect(output).toBe("16\n");
  });

  test.each([
    [["(int x) => x * x", "-12"], "144"],
    [["(float x, double y) => (float)(x + y)", "-0.1", "-1e-9"], "-0.1"],
    [["(long x, decimal y) => x + y", "9007199254740993", "0.50"], "9007199254740993.50"],
    [["(string s, char c, bool b, int? n) => s + c + b + n", "null", "é", "True", "null"], "nulléTrue"],
    [["(DayOfWeek day, DateOnly date) => date.DayOfWeek > day ? day + 1 : day", "Monday", "2024-02-29"], "Tuesday"],
    [
      ["(long[] a, List<double> b) => (a, b)", "[9007199254740993]", "[1.50]"],
      '{"Item1":[9007199254740993],"Item2":[1.5]}',
    ],
    [["(Models.Person p) => p.Greet()", '{"Name":"Ivy 1"}', "-r", modelsPath], "Hello, Ivy 1"],
    [["(out int half, int n) => (half = n / 2) > 0", "9", "--json"], '{"value":true,"arguments":[4,9]}'],
    [
      [
        '(Uri u, DayOfWeek d, TimeSpan[] t, DateTime w, int n) => $"{u.Host} {d} {t[0]} {w.ToUniversalTime():s} {n}"',
        "http://localhost/a",
        "monday",
        '["1:30"]',
        "2024-02-29T13:45:00+02:00",
        "+1.0",
      ],
      "localhost Monday 01:30:00 2024-02-29T11:45:00 1",
    ],
    [["rules.cs", "--name", "Total", "[1.10, 2]", "-0.5"], "2.60"],
    [[file("slot.json", toJson(E.lambda(E.negate(E.slot(Types.int32, "n"))))), "--slot", "n=4"], "-4"],
  ])("%j", async (args, out) => {
    expect(await ilex(["run", ...args])).toEqual({ code: 0, out, err: "" });
  });

  test("reads standard input, in any locale and time zone", async () => {
    const env = { LANG: "tr_TR.UTF-8", LC_ALL: "de_DE.UTF-8", TZ: "Pacific/Chatham" };
    const input = '(DateTime d, double x) => $"{d.AddDays(x):s} {x} {"i".ToUpper()}"';
    expect((await ilex(["run", "-", "2024-02-28T00:00:00", "1.5"], { input, env })).out).toBe(
      "2024-02-29T12:00:00 1.5 I",
    );
  });

  test("with --debug, an exception points into the text", async () => {
    const { code, err } = await ilex(["run", "rules.cs", "--name", "Total", "--debug", "[]", "0"]);
    expect(code).toBe(1);
    expect(err).toMatch(/^System.DivideByZeroException.*Total.* in .*rules.cs:line 11$/s);
  });
});

test.each([
  [["frobnicate"], 2, "unknown command"],
  [["run"], 2, "missing required argument"],
  [["run", "(int x) => x"], 2, "takes 1 argument (System.Int32 x), but got 0"],
  [["run", "(byte x) => x", "256"], 2, "Argument x: "],
  [["run", "(int x) => x", "1.5"], 2, "which needs an integer."],
  [["run", "(DateOnly x) => x", "01/02/2024"], 2, "could have the day or the month first"],
  [["run", "(DateOnly x) => x", "2024-02-30"], 2, "no System.DateOnly can be made of it"],
  [["run", "(int x) => x ** 2"], 1, "C# has no ** operator. Write Math.Pow"],
  [["run", "rules.txt"], 1, "Cannot read rules.txt: there is no such file"],
  [
    ["il", file("typo.json", toJson(parseLambda("(double x) => x")).replaceAll("Double", "Dubble"))],
    1,
    "mean System.Double",
  ],
  [["run", "(int[] x) => x", "[1,"], 2, "must be JSON"],
  [["run", "rules.cs"], 2, "Choose one with --name: Square, Größe, Total"],
  [["run", "rules.cs", "-n", "total"], 2, "Did you mean Total?"],
  [["compile", "() => 1"], 2, "--output"],
  [["run", "absent.cs"], 1, "Cannot read absent.cs: there is no such file"],
  [["run", "Price * 2"], 1, "To give a formula values, make it a lambda"],
  [["run", "() => Mth.PI"], 1, "<text>:1:7: There is nothing named Mth. Did you mean Math"],
  [["run", "() => \x1b[2J"], 1, "\\u001b"],
  [["run", "() => { while (true) { } }", "--timeout", "0.5"], 1, "error: "],
  [["il", file("bad.json", "{")], 1, "In tree JSON"],
  [["il", file("text.dll", "hello")], 1, "is not a .NET assembly"],
  [["il", file("throws.ts", 'const n: number = 1;\n\nthrow new Error("no " + n);')], 1, "throws.ts:3: no 1"],
  [
    ["il", file("latin.cs", Buffer.from(rules, "latin1"))],
    1,
    "not valid UTF-8 at line 6. It may be in a legacy code page",
  ],
  [["compile", "() => DateOnly.MinValue", "-o", "Old.dll", "--target", "nowhere"], 1, "There is no target nowhere"],
])("the mistake in %j exits with %i, and is explained without a stack trace", async (args, code, message) => {
  const result = await ilex(args);
  expect(result).toEqual({ code, out: "", err: expect.stringContaining(message) });
  expect(result.err).not.toContain("    at ");
  expect(result.err).not.toContain("\x1b");
});

test("--help has examples, and --version is the package's", async () => {
  expect((await ilex(["compile", "--help"])).out).toMatch(/--target.*Examples:\n {2}ilex compile/s);
  expect((await ilex(["--version"])).out).toBe(JSON.parse(readFileSync(join(root, "package.json"))).version);
});

test("--json gives every error of a file with its place", async () => {
  const { code, out } = await ilex([
    "il",
    file("two.cs", "var A = () => 1 +;\nvar B = () => 2;\nvar C = () => c;"),
    "--json",
  ]);
  expect([code, JSON.parse(out).diagnostics.map(({ line, column }) => `${line}:${column}`)]).toEqual([
    1,
    ["1:18", "3:15"],
  ]);
});

test("--json holds a usage error too", async () => {
  const { code, out } = await ilex(["run", "--json"]);
  expect([code, JSON.parse(out).error]).toEqual([2, expect.stringContaining("missing required argument")]);
});

describe("compare", () => {
  test("tries boundary values", async () => {
    const { code, out } = await ilex(["compare", "(int x, string[] s) => checked(x * x) + s.Length"]);
    expect(code).toBe(0);
    expect(out).toMatch(
      /^arguments +Ilex +Expression.Compile\n.*\n2147483647,\[\] +throws System.OverflowException +throws System.OverflowException\n.*They agree on 18 calls.$/s,
    );
  });

  test("exits with 1 on a difference", async () => {
    const { code, out } = await ilex(["compare", "() => Guid.NewGuid()"]);
    expect([code, out.split("\n").at(-1)]).toEqual([1, "They differ on 1 of 1 call."]);
  });

  test("says where they differ, and what it cannot judge", async () => {
    const text =
      "(bool b) => b ? new System.Text.StringBuilder(Guid.NewGuid().ToString()) : (object)new Func<int>(() => 1)";
    const { code, out } = await ilex(["compare", text]);
    expect(code).toBe(1);
    expect(out).toMatch(
      /<- not judged\n {2}at result: a delegate\n.*<- differs\n {2}at result: "[\w-]+" from Ilex, "[\w-]+" from/,
    );
    expect(out.split("\n").at(-1)).toBe("They differ on 1 of 2 calls. 1 of 2 calls cannot be judged.");
  });
});

test("il shows the source, or the tree, beside its instructions", async () => {
  const text = "(int? x, int y) => x > y ? y * 2 : -y";
  expect((await ilex(["il", text])).out).toMatch(
    /x > y +\| IL_0000.*y \* 2 +\| IL_\w+: ldarg.1.*-y +\| IL_\w+: ldarg.1\n +\| IL_\w+: neg/s,
  );
  expect((await ilex(["il", "-"], { input: toJson(parseLambda(text)) })).out).toMatch(/\(y \* 2\) +\| IL_\w+: ldarg.1/);
});

describe("compile", () => {
  test("writes what C# can call, and the file of lambdas gives the same as C# itself", async () => {
    expect((await ilex(["compile", "rules.cs", "-o", "Rules.dll", "--type", "Acme.Rules"])).out).toBe(
      "Wrote Rules.dll: 3 methods in Acme.Rules.",
    );
    const program = `${rules} Console.Write(Acme.Rules.Größe(3) == Größe(3) && Acme.Rules.Total([1, 2], 3) == Total([1, 2], 3));`;
    expect(
      dotnet([csc(program, join(folder, "Use.dll"), { program: true, references: [join(folder, "Rules.dll")] })]),
    ).toBe("True");
    expect((await ilex(["il", "Rules.dll"])).out).toContain(".method System.Int32 Acme.Rules::Square(System.Int32)");
  });

  test("takes a TypeScript module, wherever it is", async () => {
    file("helper.ts", "export const answer: number = 42;");
    file(
      "trees.ts",
      'import { Expression as E } from "ilex"; import { answer } from "./helper.js"; export const Answer = E.lambda(E.constant(answer)); export default { Other: Answer };',
    );
    expect(JSON.parse((await ilex(["compile", "trees.ts", "-o", "Trees.dll", "--json"])).out).methods).toEqual([
      "Other",
      "Answer",
    ]);
  });

  test("takes a module that imports the package by its path, and exports a list", async () => {
    const entry = pathToFileURL(join(root, "dist", "index.js"));
    file(
      "list.mjs",
      `import { Expression as E } from "${entry}"; export default [E.lambda(E.empty(), "Named"), E.lambda(E.empty())];`,
    );
    expect(JSON.parse((await ilex(["compile", "list.mjs", "-o", "List.dll", "--json"])).out).methods).toEqual([
      "Named",
      "Lambda1",
    ]);
  });

  test("shows progress once it has taken a second", async () => {
    file(
      "slow.mjs",
      'import { parseLambda } from "ilex"; await new Promise((go) => setTimeout(go, 1000)); export const A = parseLambda("() => 1");',
    );
    expect((await ilex(["compile", "slow.mjs", "-o", "Slow.dll"])).err).toBe("Compiled 0 of 1 lambdas");
  });

  test("chooses overloads that the target has", async () => {
    expect((await ilex(["il", "(string s) => s.Split(',')", "--target", "netstandard2.0"])).out).toContain(
      "Split(System.Char[])",
    );
  });

  test("that fails leaves the old file whole, and nothing beside it", async () => {
    mkdirSync(join(folder, "kept"));
    file("kept/Kept.dll", "old");
    expect(
      (await ilex(["compile", "() => DateOnly.MinValue", "-o", "kept/Kept.dll", "--target", "netstandard2.0"])).code,
    ).toBe(1);
    expect([readdirSync(join(folder, "kept")), readFileSync(join(folder, "kept/Kept.dll"), "utf8")]).toEqual([
      ["Kept.dll"],
      "old",
    ]);
  });

  const utf16 = (text) => Buffer.from(text, "utf16le");
  test.each([
    ["rules.cs", rules],
    ["tree.json", toJson(parseLambda('(string größe) => größe + "€"'))],
  ])("gives the same bytes however %s was saved", async (name, text) => {
    const marked = `\ufeff${text}`;
    const savings = [
      text,
      marked,
      utf16(marked),
      utf16(marked).swap16(),
      utf16(text),
      text.replaceAll("\n", "\r\n"),
      text.replaceAll("\n", "\r"),
    ];
    const outputs = savings.map(async (content, index) => {
      expect((await ilex(["compile", file(`${index} ${name}`, content), "-o", `${index}/Out.dll`])).err).not.toContain(
        "error",
      );
      return readFileSync(join(folder, `${index}/Out.dll`), "base64");
    });
    expect(new Set(await Promise.all(outputs)).size).toBe(1);
  });
});

test("csharp prints a lambda, or a lambda file that reads back", async () => {
  expect((await ilex(["csharp", "(int x) => (x + 1) * (x)"])).out).toBe("(int x) => (x + 1) * x");
  const { out } = await ilex(["csharp", "rules.cs"]);
  expect(out).toMatch(/^var Square = \(int x\) => x \* x;\n\nvar Größe = .*foreach \(decimal /s);
  expect((await ilex(["run", file("printed.cs", out), "--name", "Total", "[1, 2]", "0.5"])).out).toBe("3.5");
});

test("verify checks every file, and exits with 1 if any is invalid", async () => {
  const assembly = new AssemblyBuilder("Broken", { verify: false });
  assembly.defineType("T").defineMethod("M", { static: true }, Types.int32, []).getILGenerator().emit(OpCodes.Ret);
  assembly.build().save(join(folder, "Broken.dll"));
  expect(await ilex(["verify", modelsPath])).toEqual({
    code: 0,
    out: expect.stringMatching(/Models.dll: \d+ methods, valid$/),
    err: "",
  });
  const { code, out } = await ilex(["verify", "Broken.dll", "absent.dll", modelsPath, "--json"]);
  expect([code, JSON.parse(out).map(({ errors }) => errors.length)]).toEqual([1, [1, 1, 0]]);
});
