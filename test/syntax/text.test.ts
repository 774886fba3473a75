import { compile, parseLambda, parseLambdaFile, SourceError, Types, toJson } from "ilex";
import { describe, expect, test } from "vitest";
import { results, T, types } from "../harness/oracle.ts";

const Person = T("Models.Person");

function errorOf(parse) {
  try {
    parse();
  } catch (error) {
    expect(error).toBeInstanceOf(SourceError);
    return error;
  }
  return expect.unreachable("The text was accepted.");
}
const messageOf = (text, options = {}) => errorOf(() => parseLambda(text, options)).message;

describe("a bare formula", () => {
  test("takes given parameters", async () => {
    const parameters = { Price: Types.decimal, Count: Types.int32 };
    expect(await results(parseLambda("Price * Count > 100", { parameters }), [["9.99", 11]])).toEqual([true]);
  });

  test("takes the members of a type, and converts its result", async () => {
    const lambda = parseLambda("Age + Name.Length + it.Tags.Count", { membersOf: Person, returnType: Types.int64 });
    expect(await results(lambda, [[{ Name: "Ivy", Age: 4 }]])).toEqual([7n]);
  });

  test("or a lambda gets its types from a delegate", async () => {
    expect(
      await results(parseLambda("(a, b) => a / b", { delegateType: T("System.Func<int, float, double>") }), [[1, 2]]),
    ).toEqual([0.5]);
  });
});

test("a tuple that is matched is evaluated in order, and not made", async () => {
  const lambda = parseLambda("(int m) => (m, m = 9) is (3, 9)");
  expect(await results(lambda, [[3], [9]])).toEqual([true, false]);
  expect(toJson(lambda)).not.toContain("ValueTuple");
});

describe("an error", () => {
  test("has the file, line and column, the line with a caret, and near matches", () => {
    expect(messageOf("(string s) =>\r\n\ts.Lenght", { fileName: "rule.cs" })).toBe(
      "rule.cs:2:4: System.String has no member Lenght. Did you mean Length?\n   s.Lenght\n     ^~~~~~",
    );
  });

  test("lists the mistakes of all the lambdas in a file", () => {
    const { diagnostics } = errorOf(() =>
      parseLambdaFile('var A = () => (1;\nvar B = () => 2;\nvar C = () => { return "a" - 1; };\nvar B = () => 3;'),
    );
    expect(diagnostics.map(({ line }) => line)).toEqual([1, 3, 4]);
  });

  test.each([
    ["() => { unsafe { } }", "unsafe"],
    ["(int n) => &n", "pointers"],
    ["(Span<int> s) => { ref var r = ref s; }", "references to ref structs"],
    ["() => { bool F<T>(T x) where T : System.Numerics.INumber<T> => T.IsZero(x); return F(1); }", "no public method"],
    ["() => { Span<int> s = stackalloc int[1]; }", "stackalloc"],
  ])("names the C# in %s that the subset lacks", (text, feature) => {
    expect(messageOf(text, { trusted: true })).toMatch(new RegExp(`subset of C# does not have .*(${feature})`));
  });

  test("names curly quotes, and a no-break space is a space", async () => {
    expect(messageOf("() => \u201cholly\u201d")).toMatch(/curly/i);
    expect(await results(parseLambda("() =>\u00a01\u00a0+\u202f2"))).toEqual([3]);
  });
});

describe("text that would take for ever to read", () => {
  const repeated = (count, piece) => Array.from({ length: count }, (_, index) => piece(index)).join(" ");

  test.each([
    ["many lets", `(int[] a) => from x in a ${repeated(120, (n) => `let v${n} = x`)} select x`],
    ["nested lambdas", `${repeated(60, (n) => `(int x${n}) =>`)} 1`],
    ["many alternatives", `(int a) => a is ${repeated(5000, (n) => `${2 * n} or`)} 1`],
  ])("is read if it has only %s", (_, text) => {
    expect(parseLambda(text).parameters).toHaveLength(1);
  });

  test.each([
    ["over 5000 parts", `var v0 = 1; ${repeated(60, (n) => `var v${n + 1} = (v${n}, v${n});`)}`],
    ["over 5000 parts", `var v0 = 1; ${repeated(60, (n) => `var v${n + 1} = (ref int x) => (v${n}, v${n});`)}`],
    ["over 200 levels", `var v0 = 1; ${repeated(300, (n) => `var v${n + 1} = new[] { v${n} };`)}`],
    ["too long", `const string v0 = "a"; ${repeated(60, (n) => `const string v${n + 1} = v${n} + v${n};`)}`],
    ["too tangled", `goto l200; l0: return; ${repeated(200, (n) => `l${n + 1}: goto l${n};`)}`],
  ])("is refused as %s", (reason, body) => {
    expect(messageOf(`() => { ${body} }`)).toContain(reason);
  });
});

describe("untrusted text", () => {
  test.each([
    '() => "".GetType()',
    '() => "".GetType().Name.Length',
    "() => typeof(string)",
    '() => $"{typeof(int)}"',
    "(Func<int> f) => f.Method",
    "(Func<int> f) => f.Target",
    "(Func<int> f) => f.DynamicInvoke()",
    "(object o) => new Func<object>(o.GetType)",
    "(object[] a) => a.Select(o => o.GetType()).Count()",
    "(object o) => (Type)o",
    "(object o) => o is System.Reflection.MethodInfo",
    "() => new List<System.IO.FileInfo>().Count",
    "() => Enumerable.Empty<Type>().Count()",
    "(Exception e) => e.TargetSite",
    "(Exception e) => e.StackTrace",
    '() => File.ReadAllText("notes.txt")',
    '() => System.Diagnostics.Process.Start("true")',
    "() => Environment.Exit(1)",
    "() => Console.WriteLine()",
    "() => Activator.CreateInstance<object>()",
    "() => AppDomain.CurrentDomain",
    "() => new HttpClient()",
    "() => Task.Run(() => 1)",
    "() => GC.Collect()",
    "(object o) => Convert.ChangeType(o, null)",
    "() => Array.CreateInstance(null, 1)",
    "(int[] a) => a.AsQueryable()",
    "(int[] a) => a.AsParallel()",
    "() => { System.Linq.Expressions.Expression<Func<int>> e = () => 1; }",
    "() => { System.Globalization.CultureInfo.CurrentCulture = null; }",
    "(object o) => System.Runtime.CompilerServices.Unsafe.As<string>(o)",
    "(Models.Person p) => p.Name",
  ])("cannot reach %s, which trusted text can", (text) => {
    expect(messageOf(text, { types })).toContain("not allowed here");
    expect(compile(parseLambda(text, { types, trusted: true })).methods).toHaveLength(1);
  });

  test("reaches strings, Math, dates, collections, LINQ and the types that it is given, but none that those lead to", async () => {
    const text =
      '(Person p) => new List<string> { p.Name }.Sum(s => Math.Abs(s.Length)) + new DateTime(2024, 1, 2).Day + $"{p.Age}"';
    const options = { allow: [Person], usings: ["Models"] };
    expect(await results(parseLambda(text, options), [[{ Name: "Ivy" }]])).toEqual(["50"]);
    expect(messageOf("(Person p) => p.Home", options)).toContain("Models.Address is not allowed");
    expect(messageOf("(Person p) => p.GetType()", options)).toContain("not allowed");
  });
});
