// What .NET 10's optimising JIT gets wrong, from C# too, unless the IL steers it clear.
import { AssemblyBuilder, compileToMethod, Expression as E, parseLambda } from "ilex";
import { expect, test } from "vitest";
import { sharedHost, types } from "../harness/oracle.ts";
import { boxed, k, object } from "../harness/trees.ts";

const defineHot = (type, name, parameterTypes = []) =>
  type.defineMethod(name, { static: true, implementation: ["AggressiveOptimization"] }, object, parameterTypes);

function runHot(body) {
  const method = defineHot(new AssemblyBuilder("Hot").defineType("C"), "Run");
  compileToMethod(parseLambda(`object () => ${body}`, { types, usings: ["Models"], trusted: true }), method);
  return sharedHost().then((host) => host.invoke(method));
}

// The host must not meet a literal before the code does, or the JIT will not take it for a constant.
test.each([
  '(Box)(object)"to a class"',
  '(Uri)(object)"to a framework class"',
  '(IDisposable)(object)"to an interface"',
  '(Action)(object)"to a delegate"',
  '((int[])(object)"to an array")[1]',
  '((Box)(object)"for a field").Field',
  '{ _ = (Box)(object)"unused"; return 1; }',
  '{ object held = "in a variable"; return (Box)held; }',
  '(Box)new object[] { "in an array" }[0]',
  '(Box)new Tuple<object>("in a field").Item1',
  '{ Func<object, Box> cast = o => (Box)o; return cast("through a call"); }',
  '{ foreach (Box each in new object[] { "by foreach" }) return each; return null; }',
  "(string)(object)typeof(int)",
  "(Box)(object)string.Empty",
  "(Box)(object)true.ToString()",
])("the cast in %s throws", async (body) => {
  await expect(runHot(body)).rejects.toThrow("Unable to cast object of type");
});

test("so does a cast to a type parameter, in a method that is inlined", async () => {
  const type = new AssemblyBuilder("Hot").defineType("C");
  const cast = type.defineMethod("Cast", { static: true, inlining: "aggressive" }, object, [object]);
  const [given, [wanted]] = [E.parameter(object), cast.defineGenericParameters("T")];
  compileToMethod(E.lambda(boxed(E.convert(given, wanted)), given), cast);
  const run = defineHot(type, "Run");
  compileToMethod(E.lambda(E.call(cast.makeGenericMethod(types.get("Models.Box")), k("to a type parameter"))), run);
  await expect((await sharedHost()).invoke(run)).rejects.toThrow("Unable to cast object of type");
});

test.each([
  ["Func<int, int>", "x => x + n", "f(t.Note(1, 2))"],
  ["Func<int, int, int>", "(x, y) => x + n", "f(t.Note(1, 2), 3)"],
  ["Func<int, int, int>", "(x, y) => x + n", "f(n, t.Note(1, 2))"],
  ["Action<string>", "x => n++", 'f(t.Note(1, "2"))'],
  ["ByRef", "(ref int x) => x + n", "f(ref t.Note(1, new int[1])[0])"],
])("a %s that is null, or else %s, throws only after the arguments of %s", async (type, made, called) => {
  const body = `{
    var (t, n) = (new Trace(), Environment.ProcessId);
    ${type} f = null;
    if (n < 0) f = ${made};
    try { ${called}; } catch (NullReferenceException) { return t.Log.Count; }
    return "no exception";
  }`;
  expect(await runHot(body)).toBe(1);
});
