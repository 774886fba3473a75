import { Expression as E, ExtensionExpression, parseLambda, parseLambdaFile, Types } from "ilex";
import { expect, test } from "vitest";
import { attempt, forbiddenIn, fuzzSandbox, lambdaOf, options, passesWalk } from "./sandbox-fuzz.ts";

const Door = options.types.get("Open.Door");

test("a method group cannot return what a call could not", () => {
  for (const text of ["Kind()", "((Func<object>)Kind)()"])
    expect(() => parseLambda(text, { membersOf: Door })).toThrow("The type System.Type is not allowed here");
  expect(() => parseLambdaFile("var F = (Money m) => m - 1;", options)).toThrow(/:1:22: The type Closed.Secret/);
});

test.each([
  "Func<object> f = d.Kind;",
  "Func<object> f = o.GetType;",
  "return a.Select<int, object>(d.Pick);",
  "Listener f = Door.Ignore;",
  "Finder f = () => null;",
  "d.Listen(null);",
  "return m - 1;",
  "return m - null;",
  "m %= null;",
  "Door.Till ^= 1;",
  "return d.Loose.Kind();",
  "return m < (Action<object>)Door.Ignore;",
  "Thing x = m;",
  'return new Shelf { "a" };',
  "return new Shelf { true };",
  "return new Shelf { 1.5 };",
  "return new Door { [0] = null };",
  "return new Door(1);",
  'return d["a"];',
  "return d.Spread();",
  "return d.Try(out _);",
  "return d.Pair.Number;",
  "foreach (object x in s) { }",
  "foreach (var x in new Countdown()) o = new Countdown().GetEnumerator().Current;",
  "using (new MemoryStream()) { }",
  "try { } catch (Alarm) { }",
  "return o is Secret;",
  "Secret x;",
  "return typeof(int);",
  "return Secret.Count;",
  "return n.Peek();",
  "return new Exception().StackTrace;",
  "Door.Total = 1;",
  "Door.Till.Cents++;",
  "Door.Bump(ref Door.Till.Cents);",
  "return d is { Field: not null };",
  "return o switch { Secret => 1, _ => 2 };",
  "return d is (_, var x);",
  "object[] x = [.. s];",
  "return new { d.Field };",
  "return from x in a select d.Kind();",
  "T F<T>() => default; return F<Secret>();",
  "T F<T>() where T : new() => new T(); return F<Secret>();",
  "return new Door { Field = null };",
  "ref var x = ref Door.Total;",
  "(Door.Total, n) = (1, 2);",
  "Door.Opened += () => { };",
  "Func<object> f = d.Kind; f -= f;",
  "lock (t) { }",
  "dynamic x = o; return x.Length;",
  "return System.Runtime.CompilerServices.RuntimeHelpers.GetObjectValue(o);",
])("the walk alone refuses %s", (body) => {
  expect(passesWalk(parseLambda(lambdaOf(body), { ...options, trusted: true }))).toBe(false);
  expect(() => parseLambda(lambdaOf(body), options)).toThrow("not allowed here");
});

test("untrusted text gets tasks only by being allowed them, and never an async void", () => {
  const text = "(int n) => { async Task<int> F() => await Task.FromResult(n); return F().Result; }";
  const allow = ["Task", "Task`1"].map((name) => options.types.get(`System.Threading.Tasks.${name}`));
  expect(() => parseLambda(text, options)).toThrow(/Task.* is not allowed here/);
  expect(passesWalk(parseLambda(text, { ...options, trusted: true }))).toBe(false);
  expect(attempt(text, { allow })).toBeDefined();
  expect(attempt("(int n) => { IEnumerable<int> F() { yield return n; } return F().Sum(); }")).toBeDefined();
  for (const body of ["async void F() => await Task.Delay(1); F();", "Action f = async () => await Task.Delay(1);"])
    expect(() => parseLambda(`() => { ${body} }`, { ...options, allow })).toThrow("would end the whole program");
  expect(attempt("(Task t) => t.GetAwaiter().IsCompleted", { allow })).toBeUndefined();
});

test("the walk looks into extension nodes and constants, and refuses nodes that no text makes", () => {
  class Wrapper extends ExtensionExpression {
    type = Types.object;
    reduce = () => E.call(E.constant("a"), Types.object.getMethod("GetType"));
  }
  for (const body of [new Wrapper(), E.constant(Types.int32, Types.object), E.runtimeVariables()])
    expect(passesWalk(E.lambda(E.block(Types.void, body)))).toBe(false);
});

test("what the binder adds for allowed constructs is allowed", () => {
  const trees = [
    "Func<int> f = d.Measure; Func<string> g = o.ToString; Func<int> h = r.Twice;",
    "foreach (var x in new Countdown()) n += x;",
    "foreach (var x in new Dictionary<int, string>()) foreach (var c in x.Value) n += c;",
    "using (d) { }",
    "T F<T>() where T : new() => new T(); return (F<Door>(), new Door { Size = 1 }, new List<int> { 1 });",
    "return r == r && r != null && r < r && (Func<int>)d.Measure == null;",
    "long x = r; return r.Id + Order.Version + x;",
    "return d.Numbers(1, 2) + a.IndexOf(1) + t.AsSpan().Length;",
    'return t.AsSpan() == t && "a"u8.Length > 0;',
    "var f = (ref int x, ReadOnlySpan<char> y) => x + y.Length; return f(ref n, t);",
    'return $"{m,3}{n:x}{t.AsSpan()}" + m + r + DayOfWeek.Monday;',
    "Money? x = m; return (x + m, 1.5m * n, new int[1, 2]);",
    "return o switch { (1, _) => a is [_, .. var x] ? x[^1] : 0, string { Length: > 1 } => t[1..].Length };",
    "return (from x in a let y = new { x } select y with { x = 1 }, r with { });",
    "System.Collections.Immutable.ImmutableArray<int> x = [1, .. a]; IEnumerable<int> y = [n]; return x;",
    "ref var x = ref a[0]; foreach (ref var y in a.AsSpan()) y += x; return t.AsSpan()[0] + (nint)n;",
    "Action f = d.Dispose; f += () => { }; f -= d.Dispose; d.Knocked += f;",
    'T F<T>(T x) => x; FormattableString y = $"{F(n)}"; return new System.Text.StringBuilder().Append($"{y}");',
    'switch (t) { case "a": try { } catch { } break; }',
  ].map((body) => parseLambda(lambdaOf(body), { ...options, debug: true }));
  expect(forbiddenIn(trees)).toEqual([]);
  expect(attempt("(ImmutableArray<int> a) => a.Any()", { usings: ["System.Collections.Immutable"] })).toBeDefined();
  expect(attempt("(ref int x, out string y) => y = null")).toBeDefined();
});

test("no generated text that passes the walk compiles to IL that refers to anything forbidden", () => {
  const { faults, accepted, refusedByWalk, confirmed } = fuzzSandbox(1, 1000);
  expect(faults).toEqual([]);
  expect(accepted).toBeGreaterThan(100);
  expect(refusedByWalk).toBeGreaterThan(150);
  expect(confirmed).toBeGreaterThan(35);
});
