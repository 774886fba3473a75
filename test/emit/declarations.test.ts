// test/extended/declarations.test.ts holds generated declarations against Reflection.Emit. These are what it leaves out.
import { join } from "node:path";
import {
  AssemblyBuilder,
  CustomAttributeBuilder,
  compile,
  DynamicMethod,
  Expression as E,
  EmitError,
  OpCodes as O,
  Types,
  TypeUniverse,
  typed,
  verify,
} from "ilex";
import { beforeAll, describe, expect, test } from "vitest";
import { csc, dotnet, scratch } from "../harness/dotnet.ts";
import { sharedHost, T } from "../harness/oracle.ts";
import { int, k, long, object, string } from "../harness/trees.ts";

const interop = (name) => `System.Runtime.InteropServices.${name}`;
const attribute = (name, parameterTypes = [], args = [], named = {}) =>
  new CustomAttributeBuilder(T(`${name}Attribute`).getConstructor(parameterTypes), args, named);
const naming = (type) => attribute("System.ComponentModel.TypeConverter", [Types.type], [type]);
const emit = (method, ...lines) => lines.reduce((il, line) => il.emit(...[line].flat()), method.getILGenerator());
const throwing = (method) => emit(method, O.Ldnull, O.Throw) && method;
const struct = (assembly, name, options = {}) => assembly.defineType(name, { kind: "struct", ...options });

const folder = scratch();
let library: TypeUniverse;

beforeAll(() => {
  const source = `
    public class Wide { public virtual object Get() => "wide"; internal virtual int Secret() => 1; public int Tell() => Secret(); }
    public class Narrow : Wide { public override string Get() => "narrow"; }
    public class Moved { public class Inner {} }
    public unsafe class Native { public delegate* unmanaged[Cdecl, SuppressGCTransition]<int, int> Call; }`;
  library = new TypeUniverse({ references: [csc(source, join(folder, "Library.dll"), { flags: ["-unsafe"] })] });
});

/** Each defines something in a static class, and gives C# expressions with what they should print. */
const features = {
  layout(_, assembly) {
    const layout = (kind, named = {}) => attribute(interop("StructLayout"), [T(interop("LayoutKind"))], [kind], named);
    const union = struct(assembly, "Union").setCustomAttribute(layout("Explicit"));
    union.defineField("A", int).setCustomAttribute(attribute(interop("FieldOffset"), [int], [0]));
    union.defineField("B", int).setOffset(0);
    const packed = struct(assembly, "Packed", { pack: 1 });
    for (const type of [Types.byte, long]) packed.defineField(type.name, type);
    struct(assembly, "Sized").setCustomAttribute(layout("Sequential", { Size: 12 }));
    struct(assembly, "Inline").defineField("A", T("byte[]"), { marshalAs: { type: "ByValArray", sizeConst: 100 } });
    return {
      "new[] { typeof(Union), typeof(Packed), typeof(Sized), typeof(Inline) }.Select(Marshal.SizeOf)": "4 9 12 100",
    };
  },
  afterBase(_, assembly) {
    const odd = assembly.defineType("Odd", { layout: "sequential", pack: 1 });
    for (const type of [int, Types.byte]) odd.defineField(type.name, type);
    assembly.defineType("AfterOdd", { layout: "explicit" }, odd).defineField("Text", string, { offset: 3 });
    return { 'new AfterOdd { Text = "aligned" }.Text': "aligned" };
  },
  abstractAgain(_, assembly) {
    const base = assembly.defineType("Nameless", { abstract: true });
    base.defineMethod("ToString", { abstract: true, override: true }, string);
    const type = assembly.defineType("Named", {}, base);
    const name = type.defineMethod("Name", {}, string);
    emit(name, [O.Ldstr, "named"], O.Ret);
    type.defineMethodOverride(name, object.getMethod("ToString"));
    return { "new Named()": "named" };
  },
  nestedNullables(_, assembly) {
    const [inner, middle, outer] = ["Inner", "Middle", "Outer"].map((name) => struct(assembly, name));
    inner.defineField("Value", int);
    middle.defineField("Inner", T("System.Nullable<>").makeGenericType(inner));
    outer.defineField("Middle", T("System.Nullable<>").makeGenericType(middle));
    return { "System.Runtime.CompilerServices.Unsafe.SizeOf<Outer>()": "12" };
  },
  imports(type) {
    type
      .defineMethod("abs", { static: true }, int, [int])
      .setCustomAttribute(attribute(interop("DllImport"), [string], ["libc"]));
    const text = { name: "text", type: string, marshalAs: "LPUTF8Str" };
    type.defineMethod("Length", { static: true, dllImport: { library: "libc", entryPoint: "strlen" } }, int, [text]);
    return { '(Api.abs(-3), Api.Length("é"))': "(3, 2)" };
  },
  functionPointers(type) {
    const own = int.makeFunctionPointerType([int], ["Cdecl", "SuppressGCTransition"]);
    type.defineField("Own", own, { static: true });
    type.defineField("Copied", library.get("Native").getField("Call").fieldType, { static: true });
    const managed = Types.void.makeFunctionPointerType([string]);
    for (const [name, pointer, argument, result] of [
      ["Call", own, int, int],
      ["Call", managed, string, null],
    ])
      emit(type.defineMethod(name, { static: true }, result, [pointer, argument]), O.Ldarg_1, O.Ldarg_0)
        .emitCalli(O.Calli, pointer)
        .emit(O.Ret);
    const conventions = (name) =>
      `typeof(Api).GetField("${name}").GetModifiedFieldType().GetFunctionPointerCallingConventions().Select(each => each.Name).Order()`;
    return {
      [conventions("Own")]: "CallConvCdecl CallConvSuppressGCTransition",
      [conventions("Copied")]: "CallConvCdecl CallConvSuppressGCTransition",
      'Api.Call(Api.Copied = Api.Own = (delegate* unmanaged[Cdecl, SuppressGCTransition]<int, int>)NativeLibrary.GetExport(NativeLibrary.Load("libc", typeof(Api).Assembly, null), "abs"), -7)':
        "7",
    };
  },
  data(type) {
    type.defineInitializedData("Odd", Uint8Array.of(9), { readonly: true });
    const fixed = type.defineInitializedData("Fixed", Uint8Array.of(1, 0, 0, 0, 2, 0, 0, 0), { readonly: true });
    const span = T("System.Runtime.CompilerServices.RuntimeHelpers").getMethod("CreateSpan").makeGenericMethod(int);
    emit(type.defineMethod("Numbers", { static: true }, span.returnType), [O.Ldtoken, fixed], [O.Call, span], O.Ret);
    const spare = type.defineUninitializedData("Spare", 10_000);
    emit(type.defineMethod("Counter", { static: true }, int.makeByRefType()), [O.Ldsflda, spare], O.Ret);
    return { "Api.Numbers().ToArray()": "1 2", "(++Api.Counter(), ++Api.Counter())": "(1, 2)" };
  },
  defaults(type) {
    const defaults = [
      [Types.timeSpan, null],
      [object, 5],
      [Types.decimal, "-1.50"],
      [Types.dateTime, "2024-02-29"],
      [Types.intPtr, -2],
      [T("decimal?"), "3"],
      [object, typed("c", Types.char)],
    ];
    const parameters = defaults.map(([of, defaultValue], index) => ({ name: `p${index}`, type: of, defaultValue }));
    const il = emit(
      type.defineMethod("Defaults", { static: true }, T("object[]"), parameters),
      [O.Ldc_I4, defaults.length],
      [O.Newarr, object],
    );
    for (const [index, [of]] of defaults.entries())
      il.emit(O.Dup).emit(O.Ldc_I4, index).emit(O.Ldarg, index).emit(O.Box, of).emit(O.Stelem_Ref);
    il.emit(O.Ret);
    return { "Api.Defaults()": "00:00:00 5 -1.50 02/29/2024 00:00:00 -2 3 c" };
  },
  modifiers(_, assembly) {
    const type = assembly.defineType("Record");
    const setter = type.defineMethod("set_Size", {}, null, [int]);
    setter.defineParameter(0, { requiredModifiers: [T("System.Runtime.CompilerServices.IsExternalInit")] });
    emit(setter, O.Ret);
    type.defineProperty("Size", int).setSetMethod(setter).setConstant(4);
    const property = 'new Record { Size = 1 }.GetType().GetProperty("Size")';
    return {
      [`${property}.SetMethod.ReturnParameter.GetRequiredCustomModifiers()[0].Name + ${property}.GetConstantValue()`]:
        "IsExternalInit4",
    };
  },
  overrides(_, assembly) {
    const derived = assembly.defineType("Covariant", {}, library.get("Wide"));
    emit(derived.defineMethod("Get", { override: true }, string), [O.Ldstr, "own"], O.Ret);
    emit(derived.defineMethod("Secret", { override: true, access: "internal" }, int), O.Ldc_I4_2, O.Ret);
    const further = assembly.defineType("Further", {}, derived);
    emit(further.defineOverride(derived.getMethod("Get")), [O.Ldstr, "further"], O.Ret);
    return {
      "(new Covariant().Get().Length, ((Wide)new Covariant()).Get(), ((Wide)new Further()).Get(), new Covariant().Tell())":
        "(3, own, further, 2)",
    };
  },
  selfReference(_, assembly) {
    const contract = assembly.defineType("ISelf`1", { kind: "interface" });
    const [self] = contract.defineGenericParameters("T");
    self.setInterfaceConstraints(contract.makeGenericType(self));
    const type = assembly.defineType("Self");
    type.addInterfaceImplementation(contract.makeGenericType(type));
    return { "new Self() is ISelf<Self>": "True" };
  },
  manifest(_, assembly) {
    assembly
      .defineManifestResource("one", Uint8Array.of(1, 2, 3))
      .defineManifestResource("none", "", { access: "private" })
      .defineManifestResource("é", "é");
    assembly.defineTypeForwarder(library.get("Moved"));
    assembly.setCustomAttribute(
      attribute(
        "System.Runtime.CompilerServices.TypeForwardedTo",
        [Types.type],
        [T("System.Collections.Generic.List<>")],
      ),
    );
    return {
      "self.GetManifestResourceNames().Select(name => name + self.GetManifestResourceStream(name).Length)":
        "one3 none0 é2",
      'new[] { "Moved+Inner", "System.Collections.Generic.List`1" }.Select(name => self.GetType(name).Name)':
        "Inner List`1",
    };
  },
  oddNames(type, assembly) {
    const other = new AssemblyBuilder("Bob's");
    const odd = [
      ...["N.Row[0]", "R&D", "A+B", "x,y*\\z"].map((name) => assembly.defineType(name)),
      other.defineType("Far"),
    ];
    other.save(join(folder, `${other.name}.dll`));
    const named = [
      ...odd,
      odd[0].defineNestedType("In+ner").makeArrayType(),
      T("System.Tuple<,>").makeGenericType(odd[1], odd[3]),
    ];
    const holder = type.defineNestedType("Named");
    for (const [index, each] of named.entries()) holder.defineField(`F${index}`, int).setCustomAttribute(naming(each));
    return {
      "typeof(Api.Named).GetFields().Select(field => field.CustomAttributes.Single().ConstructorArguments[0].Value)":
        "N.Row\\[0\\] R\\&D A\\+B x\\,y\\*\\\\z Far N.Row\\[0\\]+In\\+ner[] System.Tuple`2[R\\&D,x\\,y\\*\\\\z]",
    };
  },
};

test("C# sees, and can use, what is declared", () => {
  const assembly = new AssemblyBuilder("Declared", { skipVisibility: true });
  const api = assembly.defineType("Api", { static: true });
  const expected = Object.assign({}, ...Object.values(features).map((define) => define(api, assembly)));
  const references = [join(folder, "Declared.dll"), join(folder, "Library.dll")];
  assembly.save(references[0]);
  expect(assembly.build().bytes).toEqual(assembly.build().bytes);
  expect(verify(references[0]).errors).toEqual([]);
  const program = `
    using System.Runtime.InteropServices;
    var self = typeof(Api).Assembly;
    void Show(object value) => Console.WriteLine(value is System.Collections.IEnumerable all and not string ? string.Join(" ", all.Cast<object>()) : value);
    unsafe { ${Object.keys(expected)
      .map((text) => `Show(${text});`)
      .join("\n")} }`;
  const output = dotnet([csc(program, join(folder, "Program.dll"), { program: true, references, flags: ["-unsafe"] })]);
  expect(output.trimEnd().split(/\r?\n/)).toEqual(Object.values(expected));
});

test("a dynamic method needs no name, can end in a block that throws, and knows its offset", async () => {
  const method = new DynamicMethod("", int);
  const il = method.getILGenerator();
  il.beginExceptionBlock();
  il.throwException(T("System.TimeoutException"));
  expect(il.ILOffset).toBe(6);
  il.beginFinallyBlock().endExceptionBlock();
  expect(method.body.instructions.at(-2).offset).toBe(il.ILOffset);
  await expect((await method.createDelegate(await sharedHost()))()).rejects.toThrow("timed out");
});

test("options can take the place of argument types in a look-up", () => {
  const type = library.get("Wide");
  expect(type.getMethod("Secret", { nonPublic: true }).name).toBe("Secret");
  expect(T("System.IO.Stream").getConstructor({ nonPublic: true }).isPublic).toBe(false);
});

test("a constant of type object is boxed as what it is", async () => {
  const field = new AssemblyBuilder("Boxed").defineType("C").defineField("F", object).setConstant(typed(7, Types.byte));
  const name = E.property(E.call(E.field(null, field), object.getMethod("GetType")), "Name");
  expect(await (await (await sharedHost()).compile(E.lambda(name)))()).toBe("Byte");
});

test.each(["net10.0", "netstandard2.0", "net472"])("a constant array is data for %s, however long", async (target) => {
  const items = Array.from({ length: 500 }, (_, index) => index * index);
  const [method] = compile(
    [
      E.lambda(
        E.newArrayInit(
          int,
          items.map((each) => k(each)),
        ),
      ),
    ],
    { target },
  ).methods;
  expect(method.body.codeSize).toBeLessThan(30);
  expect(await (await (await sharedHost()).createDelegate(method))()).toEqual(items);
});

describe("what would not load is an error at build", () => {
  const below = (a, base) => a.defineType("C", {}, library.get(base));
  const explicit = (a, ...fields) => {
    const type = struct(a, "S", { layout: "explicit" });
    for (const [index, [of, offset, isStatic]] of fields.entries())
      type.defineField(`F${index}`, of, { offset, static: isStatic });
  };

  // biome-ignore format: a table
  test.each([
    ["Pass { skipVisibility: true }", (a) => throwing(below(a, "Wide").defineMethod("Secret", { override: true }, int))],
    ["has narrowed the result to System.String", (a) => throwing(below(a, "Narrow").defineOverride(library.get("Wide").getMethod("Get")))],
    ["their signatures differ", (a) => throwing(below(a, "Wide").defineMethod("Get", { override: true }, int))],
    ["has no covariant results", (a) => throwing(below(a, "Wide").defineMethod("Get", { override: true }, string)), { target: "netstandard2.0" }],
    ["F0 has something else", (a) => explicit(a, [Types.guid, 0], [string, 8])],
    ["not a multiple of 8", (a) => explicit(a, [string, 4])],
    ["or 13 with the 5 bytes of its base", (a) => {
      const base = a.defineType("B", { layout: "sequential", size: 5 });
      a.defineType("C", { layout: "explicit" }, base).defineField("F", string, { offset: 8 });
    }],
    ["overrides it too", (a) => {
      const [text, base] = [object.getMethod("ToString"), a.defineType("B")];
      const [again, type] = [throwing(base.defineMethod("ToString", { override: true }, string)), a.defineType("C", {}, base)];
      for (const [index, each] of [text, again].entries()) type.defineMethodOverride(throwing(type.defineMethod(`M${index}`, {}, string)), each);
    }],
    ["constraints that the other's lack", (a) => {
      const contract = a.defineType("I", { kind: "interface" });
      throwing(contract.defineMethod("M", { virtual: true, final: true, abstract: false })).defineGenericParameters("T");
      const method = throwing(a.defineType("C").addInterfaceImplementation(contract).defineMethod("M", { virtual: true }));
      method.defineGenericParameters("T")[0].setInterfaceConstraints(T("System.IDisposable"));
    }],
    ["since that is marked out", (a) => {
      const type = a.defineType("I`1", { kind: "interface" });
      const item = type.defineGenericParameters("T")[0].setGenericParameterAttributes({ variance: "out" });
      throwing(type.defineMethod("M", { static: true })).defineGenericParameters("U")[0].setBaseTypeConstraint(item);
    }],
    ["only a ref struct can hold", (a) => {
      const base = a.defineType("B`1");
      base.defineField("F", base.defineGenericParameters("T")[0].setGenericParameterAttributes({ allowsRefStruct: true }));
      a.defineType("C", {}, base.makeGenericType(T("System.Span<int>")));
    }],
    ["C<T> inherits from or holds ever larger instances", (a) => {
      const [type, wrapped] = [a.defineType("C`1"), (each) => T("System.ValueTuple<>").makeGenericType(each)];
      type.defineField("F", wrapped(type.makeGenericType(wrapped(type.defineGenericParameters("T")[0]))));
    }],
    ["F0 needs an offset", (a) => explicit(a, [int])],
    ["which is static", (a) => explicit(a, [int, 0, true])],
    ["must be static", (a) => a.defineType("C").defineMethod("abs", { dllImport: { library: "libc" } })],
    ["belongs to another type or method", (a) => a.defineType("C").defineField("F", T("System.Nullable<>").genericArguments[0])],
    ["it must be a value type", (a) => a.defineType("C").defineField("F", T("System.Nullable<>").makeGenericType(a.defineType("D")))],
    ["ever larger instances", (a) => {
      const type = a.defineType("C`1");
      const grown = type.makeGenericType(type.defineGenericParameters("T")[0].makeArrayType());
      type.setParent(T("System.Collections.Generic.List<>").makeGenericType(grown));
    }],
    ["holds ever larger instances", (a) => {
      const type = struct(a, "S`1");
      type.defineField("F", type.makeGenericType(type.makeGenericType(type.defineGenericParameters("T"))), { static: true });
    }],
    ["cannot hold itself", (a) => {
      const [holder, type] = [struct(a, "H"), struct(a, "S`1")];
      type.defineField("F", type.makeGenericType(type.defineGenericParameters("T")[0].makeArrayType()));
      holder.defineField("F", type.makeGenericType(int));
    }],
    ["B.F is not allowed: a struct cannot hold itself", (a) => {
      const [type, base, endless] = [a.defineType("C", { layout: "explicit" }), a.defineType("B", { layout: "sequential" }), struct(a, "S")];
      for (const each of [base, endless]) each.defineField("F", endless);
      type.setParent(base).defineField("G", string, { offset: 0 });
    }],
    ["would take for itself", (a) => a.defineType("C", {}, new AssemblyBuilder("BUILT").defineType("Base"))],
    ["a PDB's last is 16707565", (a) => a.defineType("C").defineMethod("M").getILGenerator().markSequencePoint("a", 1, 1, 0xfeefef, 1).emit(O.Ret), { debug: true }],
    ["both defined and forwarded", (a) => a.defineTypeForwarder(library.get("Moved")).defineType("Moved")],
    ["cannot be forwarded", (a) => a.defineTypeForwarder(library.get("Moved.Inner"))],
    ["The resource r is defined twice", (a) => a.defineManifestResource("r", "").defineManifestResource("r", "")],
    ["its assembly's has a ]", () => naming(new AssemblyBuilder("A[0]").defineType("C"))],
    ["more than 65535 fields", (a) => [a.defineType("C")].map((c) => Array.from({ length: 65_536 }, (_, n) => c.defineField(`F${n}`, int)))],
    ["keeps no kind", (a) => a.defineType("C").defineMethod("M", {}, null, [{ name: "p", type: Types.dateTime, defaultValue: new Date(0) }])],
    ["not an RSA key pair", () => {}, { keyPair: new Uint8Array(596) }],
    ["not an RSA public key", () => {}, { publicKey: Uint8Array.of(1) }],
  ])("%s", (message, define, options?) => {
    const attempt = () => {
      const assembly = new AssemblyBuilder("Built", options);
      define(assembly);
      assembly.build();
    };
    expect(attempt).toThrow(message);
    expect(attempt).toThrow(EmitError);
  });
});
