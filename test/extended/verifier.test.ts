import { rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { compile, Expression as E, TypeUniverse, verify } from "ilex";
import { expect, test } from "vitest";
import { compilerFolder, csc, dllsIn, runtimeFolder, scratch, sdkFolder } from "../harness/dotnet.ts";

const messagesOf = (paths, options?) =>
  paths.flatMap((path) => verify(path, options).errors.map(({ message }) => message));

test("the shared runtime and the C# compiler are valid", () => {
  expect(messagesOf([runtimeFolder, compilerFolder].flatMap(dllsIn))).toEqual([]);
});

test("F#'s library is type-safe", () => {
  expect(messagesOf([join(sdkFolder, "FSharp", "FSharp.Core.dll")], { strict: true })).toEqual([]);
});

const corners = `
  public class Base { public int Count; public virtual string Name() => ""; }
  public interface IA { void A(); }
  public interface IB { void B(); }
  public class One : IA, IB { public void A() {} public void B() {} }
  public class Two : IA, IB { public void A() {} public void B() {} }
  public abstract class Bounded<T> { public abstract object Widen<U>(U u) where U : T; }
  public class OfInt : Bounded<int> { public override object Widen<U>(U u) { ValueType v = u; return v; } }
  public class OfArray : Bounded<string[]> { public override object Widen<U>(U u) { Array a = u; return a.Length; } }
  public static class Corners {
    public static void Join(bool b, One one, Two two) { (b ? (IA)one : two).A(); (one ?? (IB)two).B(); }
    public static void Store(string[] s, object[] o) { ((object[])s)[0] = 1; (s ?? o)[0] = 2; }
    public static ref object Element(string[] s) => ref ((object[])s)[0];
    public static int Field<T>(T t) where T : Base => t.Count++;
    public static Delegate[] Groups<T>(T t, int i, int[] a) where T : Base =>
      [t.Name, (Func<string>)i.ToString, (Func<int>)a.Count, (Func<object>)DayOfWeek.Monday.ToString];
    public static Func<T, T> Static<T>() where T : System.Numerics.INumber<T> => T.Abs;
    public static int Typed(int i) { var r = __makeref(i); return __refvalue(r, int); }
    public static void Use<T>(T t) where T : IDisposable, allows ref struct { using (t) {} }
    public static IEnumerable<V> Second<T, U, V>(T[] t) where T : class, U, V => t;
    public static IComparable Boxed<T>(T? t) where T : struct, Enum => t;
    public static void Catch<T>(Action a) where T : Exception { try { a(); } catch (T e) when (e.Message == "") { throw e; } }
    public static IList<IEnumerable<object>> Jagged(string[][] a) => a;
    public static int Stack() { Span<int> s = stackalloc int[] { 1, 2, 3 }; return s[1] + "ab"u8[0]; }
  }`;

test.each(["-optimize+", "-optimize-"])("the corners of safe C# are type-safe with %s", (flag) => {
  expect(messagesOf([csc(corners, join(scratch(), "Corners.dll"), { flags: [flag] })], { strict: true })).toEqual([]);
});

test("an interface whose assembly is missing matters only where nothing else settles the question", () => {
  const gone = csc("public interface IGone : IDisposable {}", join(scratch(), "Gone.dll"));
  const source = `
    public class Base : ICloneable { public object Clone() => this; }
    public class Derived : Base, IGone { public void Dispose() {} }
    public static class Uses { public static ICloneable Known(Derived d) => d; public static IComparable<int> Other(IOwn o) => o; }
    public interface IOwn : IGone, IComparable<int> {}`;
  const library = csc(source, join(scratch(), "Library.dll"), { references: [gone] });
  rmSync(dirname(gone), { recursive: true });
  expect(messagesOf([library], { strict: true })).toEqual([]);
  const types = new TypeUniverse({ references: [library] });
  const derived = E.parameter(types.get("Derived"));
  const clone = E.call(E.convert(derived, types.get("Base")), types.get("System.ICloneable").getMethod("Clone"));
  expect(compile(E.lambda(clone, derived)).methods).toHaveLength(1);
  expect(() => types.get("System.IComparable").isAssignableFrom(derived.type)).toThrow("Gone.dll was not found");
});
