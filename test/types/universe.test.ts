import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile, Expression as E, LookupError, Types, TypeUniverse } from "ilex";
import { describe, expect, test, vi } from "vitest";
import { Table } from "../../src/image/metadata-reader.ts";
import { findSdk } from "../../src/node/system/dotnet.ts";
import { assembliesIn } from "../../src/node/system/files.ts";
import { Framework } from "../../src/types/framework.ts";
import { csc, dotnet, modelsPath, referencePack, scratch } from "../harness/dotnet.ts";
import { T } from "../harness/oracle.ts";
import { int, object, string } from "../harness/trees.ts";

describe("names", () => {
  test.each([
    ["int?[]", "System.Int32?[]"],
    ["string[][,]", "System.String[][,]"],
    [
      "System.Collections.Generic.Dictionary<string, int>.Enumerator",
      "System.Collections.Generic.Dictionary<System.String, System.Int32>.Enumerator",
    ],
    ["System.Func<,>", "System.Func<T, TResult>"],
    ["System.Collections.Generic.List`1+Enumerator", "System.Collections.Generic.List<T>.Enumerator"],
    ["Models.Holder<int>.Nested<byte*[]>&", "Models.Holder<System.Int32>.Nested<System.Byte*[]>&"],
  ])("%s is %s", (name, printed) => {
    expect(String(T(name))).toBe(printed);
  });

  test("give one object for one type, in every universe for the framework's", () => {
    expect(T("System.Collections.Generic.List<int>")).toBe(
      new TypeUniverse().get("System.Collections.Generic.List<>").makeGenericType(Types.int32),
    );
    expect(T("string[][,]").elementType).toBe(string.makeArrayType(2));
  });

  test.each([
    [() => T("Models.Persn"), "There is no type Models.Persn. Did you mean Models.Person"],
    [() => T("StringBuilder"), "Did you mean System.Text.StringBuilder,"],
    [() => T("System.Func<int"), 'expected ">", but found the end'],
    [() => T("System.Nullable<string>"), "it must be a value type"],
    [() => T("System.Collections.Generic.List<System.Span<int>>"), "it must not be a ref struct"],
    [() => string.getMethod("Substrng"), "Did you mean Substring?"],
    [() => string.getMethod("Substring"), "There are 2 overloads of System.String.Substring"],
    [() => string.getMethod("Substring", [string]), "There is:\n  System.String.Substring(System.Int32)"],
    [() => string.getField("Length"), "It has a property of that name."],
    [() => T("Models.Secrets").getField("hidden"), "pass { nonPublic: true }"],
  ])("a failed look-up lists what is near: %#", (lookUp, message) => {
    expect(lookUp).toThrow(LookupError);
    expect(lookUp).toThrow(message);
  });
});

test("members are inherited, and overridden ones are hidden", () => {
  const employee = T("Models.Employee");
  expect(employee.getProperty("Name").declaringType).toBe(T("Models.Person"));
  expect(
    employee
      .getMethods()
      .filter(({ name }) => name === "Greet")
      .map(String),
  ).toEqual(["Models.Employee.Greet()"]);
  expect(T("System.Collections.Generic.IList<int>").getProperty("Count").declaringType).toBe(
    T("System.Collections.Generic.ICollection<int>"),
  );
  expect(T("Models.IntWrapper").getField("Content").fieldType).toBe(int);
});

test("an overload is found by its arguments' types", () => {
  const chosen = (type, name, ...names) => T(type).getMethod(name, names.map(T)).parameterTypes.join();
  expect(chosen("System.Console", "WriteLine", "string")).toBe("System.String");
  expect(chosen("System.Console", "WriteLine", "Models.Person")).toBe("System.Object");
  expect(chosen("System.Math", "Sqrt", "byte")).toBe("System.Double");
  expect(chosen("System.Math", "Max", "int", "long")).toBe("System.Int64,System.Int64");
  expect(
    T("System.Linq.Enumerable").getMethod("Select", [T("string[]"), T("System.Func<string, int>")]).genericArguments,
  ).toEqual([string, int]);
  expect(T("Models.Holder<int>").getMethod("Pick", [int]).data.signature.parameterTypes).toEqual([int]);
});

test("assignability is the runtime's", () => {
  const generic = (name) => `System.Collections.Generic.${name}`;
  const names = [
    "object",
    "int",
    "int?",
    "string",
    "System.ValueType",
    "System.Enum",
    "System.DayOfWeek",
    "System.Array",
    "System.IComparable",
    "System.IComparable<int>",
    "object[]",
    "string[]",
    "int[]",
    "uint[]",
    "char[]",
    "ushort[]",
    "System.DayOfWeek[]",
    "int[,]",
    "string[][]",
    "System.Func<object, string>",
    "System.Func<string, object>",
    "System.Func<int, int>",
    "System.Delegate",
    "System.Collections.IList",
    ...[
      "IEnumerable<object>",
      "IEnumerable<int>",
      "IEnumerable<uint>",
      "IList<object>",
      "IList<string>",
      "List<string>",
      "List<object>",
      "IComparer<string>",
      "IComparer<object>",
    ].map(generic),
  ];
  const program = `Type[] types = [${names.map((name) => `typeof(${name})`)}]; foreach (var a in types) Console.WriteLine(string.Concat(types.Select(b => a.IsAssignableFrom(b) ? 1 : 0)));`;
  const expected = dotnet([csc(program, join(scratch(), "Assign.dll"), { program: true })])
    .trim()
    .split(/\r?\n/);
  expect(names.map((a) => `${a} ${names.map((b) => Number(T(a).isAssignableFrom(T(b)))).join("")}`)).toEqual(
    names.map((a, index) => `${a} ${expected[index]}`),
  );
});

test("a forwarder leads to the defining assembly", () => {
  expect(int.framework.resolve("mscorlib").findType("System.Collections.Generic.List`1+Enumerator")).toBe(
    T("System.Collections.Generic.List<>.Enumerator"),
  );
});

test("a look-up opens one assembly, and decodes one method's overloads", () => {
  const folder = assembliesIn(referencePack);
  const [read, cell] = [vi.spyOn(folder, "read"), vi.spyOn(Table.prototype, "cell")];
  const framework = new Framework(folder);
  framework.get("System.Math").getMethod("Sqrt", [framework.get("System.Double")]);
  const signatures = cell.mock.calls.filter(([, column]) => column === "signature").length;
  cell.mockRestore();
  expect(read.mock.calls).toEqual([["System.Runtime"]]);
  expect(signatures).toBeGreaterThan(0);
  expect(signatures).toBeLessThan(60);
});

test("a missing dependency matters only when it is needed, and is then named", () => {
  const folder = scratch();
  const source =
    "public class Desk { public static int Size(Models.Person owner) => 1; public static int Size(int legs) => legs; public Models.Person Owner; }";
  const path = csc(source, join(folder, "Office.dll"), { references: [modelsPath] });
  const desk = new TypeUniverse({ references: [path] }).get("Desk");
  expect(compile([E.lambda(E.call(desk.getMethod("Size", [int]), E.constant(4)))]).bytes.length).toBeGreaterThan(0);
  expect(() => desk.getField("Owner").fieldType.getProperty("Name")).toThrow(
    "Office needs the type Models.Person, but Models.dll was not found. Add it to the references.",
  );

  copyFileSync(modelsPath, join(folder, "Models.dll"));
  expect(new TypeUniverse({ references: [path] }).get("Desk").getField("Owner").fieldType.baseType).toBe(object);
});

test("what is not an assembly is called what it is", () => {
  const open = (bytes) => {
    const path = join(scratch(), "Odd.dll");
    writeFileSync(path, bytes);
    return () => new TypeUniverse({ references: [path] });
  };
  const native = readFileSync(modelsPath);
  native.writeUInt32LE(0, native.readUInt32LE(0x3c) + 24 + 96 + 14 * 8);
  expect(open("just text")).toThrow("Odd.dll is not a .NET assembly: it is not a DLL or EXE file.");
  expect(open(native)).toThrow("it holds native code only");
  expect(open(readFileSync(modelsPath).subarray(0, 3000))).toThrow("Odd.dll is damaged");
  expect(() => new TypeUniverse({ references: ["Nowhere.dll"] })).toThrow(
    "Cannot read Nowhere.dll: there is no such file or folder.",
  );
});

test("the SDK is found through DOTNET_ROOT, PATH or the usual places, or the error says what to install", () => {
  const root = join(referencePack, "../../../../..");
  for (const [environment, others] of [
    [{ DOTNET_ROOT: root }, []],
    [{ DOTNET_ROOT: scratch(), PATH: root }, []],
    [{}, [root]],
  ]) {
    expect(findSdk(environment, others).referencePack).toBe(referencePack);
  }
  expect(() => findSdk({ PATH: scratch() }, [scratch()])).toThrow(
    "The .NET 10 SDK was not found. Install it from https://dotnet.microsoft.com/download",
  );
});
