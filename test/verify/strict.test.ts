import { AssemblyBuilder, OpCodes, Types, verify } from "ilex";
import { describe, expect, test } from "vitest";
import { modelsPath } from "../harness/dotnet.ts";
import { T } from "../harness/oracle.ts";
import { int, string } from "../harness/trees.ts";

const generic = (name) => T(`System.Collections.Generic.${name}`);
const ref = (type) => type.makeByRefType();

/** The method under test has an argument of each of these, and `T` with no constraint and `E : Exception`. */
const types = {
  int,
  string,
  long: Types.int64,
  pointer: Types.intPtr,
  object: Types.object,
  error: Types.exception,
  ioError: T("System.IO.IOException"),
  version: T("System.Version"),
  guid: Types.guid,
  day: T("System.DayOfWeek"),
  comparable: T("System.IComparable"),
  cloneable: T("System.ICloneable"),
  disposable: T("System.IDisposable"),
  chars: generic("IEnumerable<char>"),
  items: generic("IEnumerable<object>"),
  stringList: generic("List<string>"),
  intList: generic("List<int>"),
  objectList: generic("IList<object>"),
  takesString: T("System.Action<string>"),
  takesObject: T("System.Action<object>"),
  strings: T("string[]"),
  objects: T("object[]"),
  ints: T("int[]"),
  bytes: T("byte[]"),
  grid: T("string[,]"),
  box: T("Models.Box"),
  stringRef: ref(string),
  objectRef: ref(Types.object),
  intRef: ref(int),
};

const delegate = (name) => T(`System.${name}`).getConstructor();
const members = {
  Concat: string.getMethod("Concat", null, { typeArguments: [Types.char] }),
  IsEmpty: string.getMethod("IsNullOrEmpty"),
  Trim: string.getMethod("Trim", []),
  Message: Types.exception.getMethod("get_Message"),
  Dispose: types.disposable.getMethod("Dispose"),
  Clone: types.cloneable.getMethod("Clone"),
  CompareTo: types.comparable.getMethod("CompareTo"),
  GuidText: Types.guid.getMethod("ToString", []),
  Exchange: T("System.Threading.Interlocked").getMethod("Exchange", [types.objectRef, Types.object]),
  Increment: T("System.Threading.Interlocked").getMethod("Increment", [types.intRef]),
  NewError: Types.exception.getConstructor([string]),
  Field: types.box.getField("Field"),
  Value: T("System.Runtime.CompilerServices.StrongBox<string>").getField("Value"),
  Item1: T("System.ValueTuple<string>").getField("Item1"),
  Empty: string.getField("Empty"),
  "Func<string>": delegate("Func<string>"),
  "Func<object>": delegate("Func<object>"),
  "Func<error>": delegate("Func<System.Exception>"),
  "Func<bool>": delegate("Func<bool>"),
  "Func<string,bool>": delegate("Func<string, bool>"),
  "Func<object,bool>": delegate("Func<object, bool>"),
  "Func<string,string>": delegate("Func<string, string>"),
  "Func<object,string>": delegate("Func<object, string>"),
};

const opcodes = new Map(Object.values(OpCodes).map((opcode) => [opcode.name, opcode]));

/** `code` has instructions and `labels:` between semicolons. A type's name alone loads the argument of that type. */
function assemble(code) {
  const holder = new AssemblyBuilder("Confused", { verify: false }).defineType("C", { static: true });
  const method = holder.defineMethod("M", { static: true });
  const [any, failure] = method.defineGenericParameters("T", "E");
  const all = { ...types, T: any, E: failure.setBaseTypeConstraint(Types.exception) };
  const names = Object.keys(all);
  const il = method.setSignature(string, Object.values(all)).getILGenerator();
  const labels = new Map();
  const label = (name) => labels.get(name) ?? labels.set(name, il.defineLabel()).get(name);
  const operandOf = ({ operand }, name) => {
    if (operand === "argument") return names.indexOf(name);
    if (operand === "local") return il.declareLocal(all[name]);
    return operand === "branch" ? label(name) : (all[name] ?? members[name]);
  };
  for (const [name, operand] of `${code}; ldnull; ret`.split(";").map((each) => each.trim().split(" "))) {
    const opcode = opcodes.get(name);
    if (name.endsWith(":")) il.markLabel(label(name.slice(0, -1)));
    else if (!operand && name in all) il.emit(OpCodes.Ldarg, names.indexOf(name));
    else il.emit(opcode, ...(operand ? [operandOf(opcode, operand)] : []));
  }
  return holder.assembly.build();
}

const faultIn = (code, strict = true) => verify(assemble(code), { strict, references: [modelsPath] }).errors[0];
const either = (first, second) => `int; brtrue x; ${first}; br y; x:; ${second}; y:`;

describe("valid IL that is not type-safe passes, but not strictly", () => {
  // biome-ignore format: a table
  test.each([
    ["an argument", "strings; call Concat; pop", "IEnumerable<System.Char> as argument 1 of System.String.Concat<System.Char>"],
    ["a constructor's argument", "object; newobj NewError; pop", "expected System.String as argument 1"],
    ["a receiver", "object; callvirt Trim; pop", "as the this of System.String.Trim(), but found System.Object"],
    ["an interface's receiver", "string; callvirt Dispose", "expected System.IDisposable as the this"],
    ["a struct's receiver", "intRef; call GuidText; pop", "expected System.Guid& as the this"],
    ["a constrained receiver", "intRef; constrained. guid; callvirt GuidText; pop", "but found System.Int32&"],
    ["a constraint", "intRef; constrained. int; callvirt Dispose", "a type that has System.IDisposable.Dispose(), but found System.Int32"],
    ["a local", "error; stloc ioError", "expected System.IO.IOException, but found System.Exception"],
    ["a parameter", "comparable; starg string", "expected System.String, but found System.IComparable"],
    ["a result", "object; ret", "expected System.String as the result"],
    ["a field", "ldnull; object; stfld Value", "for System.Runtime.CompilerServices.StrongBox<System.String>.Value"],
    ["a static field", "object; stsfld Empty", "for System.String.Empty"],
    ["a field's owner", "object; ldfld Field; pop", "expected Models.Box as the field's owner"],
    ["a field's owner, by address", "ldarga box; ldfld Field; pop", "but found Models.Box&"],
    ["a field's owner, as a number", "pointer; ldflda Field; pop", "but found native int"],
    ["a struct field's owner", "intRef; ldfld Item1; pop", "as the field's owner, but found System.Int32&"],
    ["an element", "strings; int; error; stelem.ref", "expected System.String as the array's element"],
    ["an element, by token", "strings; int; object; stelem object", "expected System.String as the array's element"],
    ["an element that is read", "objects; int; ldelem.ref; stloc string", "but found System.Object"],
    ["an element that is read by token", "objects; int; ldelem string; pop", "an array of System.String, but found one of System.Object"],
    ["an element's address", "objects; int; ldelema string; pop", "an array of System.String"],
    ["an element's size", "bytes; int; ldelem.i4; pop", "an array of int32, but found one of System.Byte"],
    ["an array", "object; ldlen; pop", "expected an array, but found System.Object"],
    ["a narrower array", "objects; stloc strings", "but found System.Object[]"],
    ["an array of values", "ints; stloc items", "but found System.Int32[]"],
    ["a grid", "grid; stloc items", "but found System.String[,]"],
    ["a store by reference", "stringRef; object; stind.ref", "expected System.String, to which the address points"],
    ["a store by token", "stringRef; object; stobj object", "expected System.String, to which the address points"],
    ["a number stored over a reference", "stringRef; long; stind.i8", "an address that holds int64, but found System.String&"],
    ["a reference stored over a number", "intRef; string; stind.ref", "an address that holds objects"],
    ["a load by reference", "objectRef; ldind.ref; stloc string", "but found System.Object"],
    ["a load by token", "objectRef; ldobj string; pop", "an address that holds System.String"],
    ["a number loaded as a reference", "intRef; ldind.ref; pop", "an address that holds objects"],
    ["a copy", "stringRef; objectRef; cpobj object", "expected System.String, to which the address points"],
    ["a clearing", "intRef; initobj guid", "an address that holds System.Guid"],
    ["a typed reference", "stringRef; mkrefany object; pop", "an address that holds System.Object"],
    ["a by-ref argument", "stringRef; ldnull; call Exchange; pop", "expected System.Object& as argument 1"],
    ["a by-ref local", "objectRef; stloc stringRef", "expected System.String&, but found System.Object&"],
    ["covariance over values", "intList; stloc items", "but found System.Collections.Generic.List<System.Int32>"],
    ["an invariant interface", "stringList; stloc objectList", "expected System.Collections.Generic.IList<System.Object>"],
    ["contravariance, backwards", "takesString; stloc takesObject", "expected System.Action<System.Object>"],
    ["a boxed value", "int; box int; stloc disposable", "but found boxed System.Int32"],
    ["a boxed generic parameter", "T; box T; stloc comparable", "but found boxed T"],
    ["past a constraint", "E; box E; stloc ioError", "but found E"],
    ["into a generic parameter", "error; stloc E", "expected E, but found System.Exception"],
    ["a delegate's target", "error; ldftn Trim; newobj Func<string>; pop", "System.String as the target of System.String.Trim()"],
    ["a static method's target", "error; ldftn IsEmpty; newobj Func<bool>; pop", "System.String as the target"],
    ["a delegate's result", "string; ldftn Trim; newobj Func<error>; pop", "a method that fits System.Func<System.Exception>"],
    ["a delegate's parameter", "ldnull; ldftn IsEmpty; newobj Func<object,bool>; pop", "a method that fits"],
    ["an open delegate's receiver", "ldnull; ldftn Trim; newobj Func<object,string>; pop", "a method that fits"],
    ["a delegate's method", "ldnull; pointer; newobj Func<string>; pop", "a method from ldftn or ldvirtftn"],
    ["a virtual method's object", "string; ldvirtftn Message; pop", "expected System.Exception as the this"],
    ["a join", `${either("string", "error")}; callvirt Message; pop`, "found System.Exception or System.String"],
    ["a join, the other way", `${either("error", "string")}; callvirt Message; pop`, "found System.Exception or System.String"],
    ["a join with an interface in common", `${either("string", "version")}; stloc chars`, "found System.String or System.Version"],
    ["a join of arrays", `${either("strings", "objects")}; int; ldelem.ref; stloc string`, "System.Object or System.String"],
    ["a join of addresses", `${either("objectRef", "stringRef")}; error; stind.ref`, "expected System.String, to which"],
    ["a join of a pointer and an address", `${either("pointer", "stringRef")}; error; stind.ref`, "expected System.String, to which"],
    ["a join under the top", `${either("error; int", "string; int")}; pop; stloc error`, "System.Exception or System.String"],
    ["a join that a loop makes", "error; x:; dup; stloc error; pop; string; int; brtrue x; pop", "System.Exception or System.String"],
  ])("%s", (_, code, message) => {
    expect(faultIn(code, false)).toBeUndefined();
    expect(faultIn(code)?.reason).toContain(message);
  });
});

test.each([
  [`${either("ldnull", "string")}; callvirt Message; pop`, "but found System.String"],
  [`${either("string", "ldnull")}; callvirt Message; pop`, "but found System.String"],
  ["T; throw", "throw expected an object, but found T"],
  ["stringRef; throw", "throw expected an object, but found System.String&"],
  ["T; stloc object", "Box it first"],
])("%s fails, strictly or not", (code, message) => {
  expect(faultIn(code)?.reason).toContain(message);
  expect(faultIn(code, false)?.reason).toContain(message);
});

// biome-ignore format: a table
test.each([
  `${either("string", "version")}; dup; callvirt Clone; pop; ldnull; callvirt CompareTo; pop`,
  `${either("ioError", "ldnull")}; callvirt Message; pop`,
  `${either("strings", "stringList")}; stloc items`,
  `${either("E; box E", "ioError")}; throw`,
  "string; throw",
  "strings; dup; stloc objects; stloc objectList",
  "takesObject; stloc takesString",
  "day; box day; stloc comparable",
  "ldarga day; call Increment; pop",
  "stringRef; ldobj object; pop",
  "objectRef; string; stind.ref",
  "objects; int; int; box int; stelem.ref",
  "ldarga E; constrained. E; callvirt Message; pop",
  "string; ldftn Trim; newobj Func<object>; pop",
  "string; ldftn IsEmpty; newobj Func<bool>; pop",
  "ldnull; ldftn IsEmpty; newobj Func<string,bool>; pop",
  "ldnull; ldftn Trim; newobj Func<string,string>; pop",
  "guid; box guid; ldftn GuidText; newobj Func<string>; pop",
  "ioError; dup; ldvirtftn Message; newobj Func<string>; pop",
  "stringRef; conv.u; ldind.i4; pop",
  "pointer; call Increment; pop",
])("type-safe IL passes, and so does what goes through an unmanaged pointer: %s", (code) => {
  expect(faultIn(code)).toBeUndefined();
});

test("the error gives the offset, the stack and the line", () => {
  const { message, offset } = faultIn("int; strings; call Concat; pop; pop");
  expect(offset).toBe(3);
  expect(message).toContain("but found System.String[].\nStack: int32, System.String[]\n");
  expect(message).toContain("\n> IL_0003: call System.String System.String::Concat<System.Char>");
  expect(message).not.toContain("bug in Ilex");
});

test("variance that leads in a circle is no proof", () => {
  const comparer = (type) => generic("IComparer<>").makeGenericType(type);
  const ring = new AssemblyBuilder("Ring", { verify: false }).defineType("Ring", { kind: "interface" });
  ring.addInterfaceImplementation(comparer(comparer(ring)));
  const method = ring.defineMethod("M", { static: true }, comparer(ring), [ring]);
  method.getILGenerator().emit(OpCodes.Ldarg_0).emit(OpCodes.Ret);
  expect(verify(ring.assembly.build(), { strict: true }).errors[0].reason).toContain("but found Ring");
});
