import { join } from "node:path";
import {
  AssemblyBuilder,
  CustomAttributeBuilder,
  compileToMethod,
  Expression as E,
  EmitError,
  OpCodes,
  Types,
  typed,
  verify,
} from "ilex";
import { describe, expect, test } from "vitest";
import { csc, dotnet, modelsPath, scratch } from "../harness/dotnet.ts";
import { sharedHost, T } from "../harness/oracle.ts";
import { call, int, k, opaque, string } from "../harness/trees.ts";

const fresh = () => new AssemblyBuilder("Built");

/** Gives a method a body. `body` gets `this` first, unless the method is static. */
function implement(method, body) {
  const owner = method.declaringType;
  const types = [
    ...(method.isStatic ? [] : [owner.isValueType ? owner.makeByRefType() : owner]),
    ...method.parameterTypes,
  ];
  const parameters = types.map((type) => E.parameter(type));
  compileToMethod(E.lambda(body(...parameters), parameters), method);
  return method;
}

test("C# can use every kind of type and member", () => {
  const assembly = new AssemblyBuilder("Shapes", { version: "1.2.3.4" });
  const color = assembly.defineEnum("Shapes.Color", {}, Types.uint64);
  color.defineLiteral("Ultraviolet", 2n ** 64n - 1n);
  const handler = assembly.defineDelegate("Shapes.Notify", {}, null, [{ name: "message", type: string }]);
  const sized = assembly.defineType("Shapes.ISized`1", { kind: "interface" });
  const [measure] = sized.defineGenericParameters("T");
  measure.setGenericParameterAttributes({ variance: "out" });
  sized.defineMethod("Size", {}, measure);

  const point = assembly.defineType("Shapes.Point", { kind: "struct" }, null, [sized.makeGenericType(int)]);
  const x = point.defineField("X", int);
  implement(point.defineConstructor({}, [{ name: "x", type: int }]), (self, value) =>
    E.assign(E.field(self, x), value),
  );
  implement(point.defineMethod("Size", {}, int), (self) => E.assign(E.field(self, x), E.increment(E.field(self, x))));
  implement(point.defineOverride(Types.object.getMethod("ToString")), (self) =>
    E.baseCall(self, T("System.ValueType").getMethod("ToString")),
  );

  const shape = assembly.defineType("Shapes.Shape", { abstract: true });
  const name = shape.defineField("Name", string, { readonly: true });
  const baseConstructor = implement(shape.defineConstructor({ access: "protected" }, [string]), (self, given) =>
    E.block(E.baseCall(self, Types.object.getConstructor()), E.assign(E.field(self, name), given)),
  );
  const corners = shape.defineMethod("Corners", { abstract: true }, int);
  shape.defineField("Limit", Types.double, {}).setConstant(0.5);
  const made = shape.defineField("Made", int, { static: true });
  implement(shape.defineTypeInitializer(), () => E.assign(E.field(null, made), k(100)));

  const square = assembly.defineType("Shapes.Square", { sealed: true }, shape, [sized.makeGenericType(string)]);
  implement(square.defineConstructor(), (self) => E.baseCall(self, baseConstructor, k("square")));
  implement(square.defineOverride(corners), () => k(4));
  const explicit = implement(square.defineMethod("HiddenSize", { access: "private" }, string), () => k("big"));
  square.defineMethodOverride(explicit, sized.makeGenericType(string).getMethod("Size"));
  const listeners = square.defineField("listeners", handler, { access: "private" });
  const accessor = (verb, how) =>
    implement(square.defineMethod(`${verb}_Changed`, {}, null, [handler]), (self, value) =>
      E.assign(
        E.field(self, listeners),
        E.convert(call("System.Delegate", how, E.field(self, listeners), value), handler),
      ),
    );
  square
    .defineEvent("Changed", handler)
    .setAddOnMethod(accessor("add", "Combine"))
    .setRemoveOnMethod(accessor("remove", "Remove"));
  const scale = square.defineMethod("Scale", {}, null, [
    { name: "side", type: int.makeByRefType() },
    { name: "by", type: int.makeByRefType(), in: true },
    { name: "note", type: string, defaultValue: "scaled" },
  ]);
  implement(scale, (self, side, by, note) =>
    E.block(E.multiplyAssign(side, by), E.invoke(E.field(self, listeners), note)),
  );
  square.defineNestedType("Corner").defineField("Angle", int, { static: true }).setConstant(90);
  square.defineNestedEnum("Side").defineLiteral("Top", 1);

  const larger = square.defineMethod("Larger", { static: true });
  const [item] = larger.defineGenericParameters("T");
  const comparable = T("System.IComparable<>").makeGenericType(item);
  item.setInterfaceConstraints(comparable);
  implement(larger.setSignature(item, [item, item]), (a, b) =>
    E.condition(E.greaterThan(E.call(a, comparable.getMethod("CompareTo"), b), k(0)), a, b),
  );

  const defaultValue = T("System.ComponentModel.DefaultValueAttribute");
  square.setCustomAttribute(
    new CustomAttributeBuilder(defaultValue.getConstructor([Types.object]), [
      [typed("Friday", T("System.DayOfWeek")), T("System.Collections.Generic.List<int[]>"), null, "é"],
    ]),
  );
  square.setCustomAttribute(
    new CustomAttributeBuilder(T("System.Diagnostics.DebuggerDisplayAttribute").getConstructor(), ["{Name}"], {
      Name: "shown",
      Target: point,
    }),
  );

  const folder = scratch();
  assembly.save(join(folder, "Shapes.dll"));
  expect(verify(join(folder, "Shapes.dll")).errors).toEqual([]);
  const program = `
    using Shapes; using System.Reflection;
    var square = new Square();
    square.Changed += message => Console.Write(message + " ");
    var side = 3;
    square.Scale(ref side, by: 2);
    var point = new Point(x: 1);
    point.Size();
    var display = typeof(Square).GetCustomAttribute<System.Diagnostics.DebuggerDisplayAttribute>();
    var values = (object[])typeof(Square).GetCustomAttribute<System.ComponentModel.DefaultValueAttribute>().Value;
    Console.Write(string.Join(" ", side, square.Name, square.Corners(), ((ISized<object>)square).Size(), point.X, point, Shape.Limit, Shape.Made,
      Square.Corner.Angle, Square.Side.Top, (ulong)Color.Ultraviolet, Square.Larger(2, 7), Square.Larger("b", "a"), display.Name, display.Target,
      string.Join("|", values), typeof(Square).Assembly.GetName().Version));`;
  expect(
    dotnet([csc(program, join(folder, "Program.dll"), { program: true, references: [join(folder, "Shapes.dll")] })]),
  ).toBe(
    "scaled 6 square 4 big 2 Shapes.Point 0.5 100 90 Top 18446744073709551615 7 b shown Shapes.Point Friday|System.Collections.Generic.List`1[System.Int32[]]||é 1.2.3.4",
  );
});

test("a tree in a generic method of a generic type can capture, catch and keep constants", async () => {
  const holder = fresh().defineType("Holder`1");
  const [outer] = holder.defineGenericParameters("T");
  const method = holder.defineMethod("Pair", { static: true });
  const [inner] = method.defineGenericParameters("U");
  implement(method.setSignature(string, [outer, inner]), (first, second) => {
    const grid = E.variable(inner.makeArrayType(2));
    const parts = [first, E.arrayAccess(grid, k(0), k(0)), E.arrayIndex(k([inner]), k(0)), E.default(inner)].map(
      (each) => E.convert(each, Types.object),
    );
    const fill = E.block(
      E.assign(grid, E.newArrayBounds(inner, k(1), k(1))),
      E.assign(E.arrayAccess(grid, k(0), k(0)), second),
    );
    return E.invoke(
      opaque(
        E.lambda(
          E.block(
            [grid],
            E.tryFinally(fill, E.empty()),
            call("string", "Join", k(" "), E.newArrayInit(Types.object, parts)),
          ),
        ),
      ),
    );
  });
  expect(verify(holder.assembly.build()).errors).toEqual([]);
  const closed = holder.makeGenericType(string).getMethod("Pair").makeGenericMethod(int);
  expect(await (await sharedHost()).invoke(closed, "a", 2)).toBe("a 2 System.Int32 0");
});

test("an override keeps the modifiers of an in parameter", async () => {
  const base = T("Models.Holder<string>");
  const derived = fresh().defineType("Derived", {}, base);
  const method = derived.defineMethod("Measure", { override: true }, int, [
    { name: "value", type: T("long&"), in: true },
  ]);
  implement(method, (self, value) => E.negate(E.baseCall(self, base.getMethod("Measure"), value)));
  const host = await sharedHost();
  expect(await host.invoke(base.getMethod("Measure"), await host.createInstance(derived), 5)).toBe(-5);
  expect(verify(derived.assembly.build(), { references: [modelsPath] }).errors).toEqual([]);
});

describe("a mistake is an error, not a bad DLL", () => {
  const withBody = (method) => method.getILGenerator().emit(OpCodes.Ldnull).emit(OpCodes.Throw);

  test.each([
    [
      "an unimplemented interface member",
      (a) => a.defineType("C", {}, null, [T("System.IDisposable")]),
      "C does not implement:\n  System.Void System.IDisposable.Dispose()",
    ],
    [
      "an inherited interface's member",
      (a) => a.defineType("C", {}, null, [T("System.Collections.Generic.IEnumerable<int>")]),
      "System.Collections.IEnumerable.GetEnumerator()",
    ],
    [
      "an unimplemented abstract member",
      (a) => a.defineType("C", {}, T("System.Collections.Generic.Comparer<int>")),
      "Compare(System.Int32, System.Int32)",
    ],
    [
      "a duplicate method",
      (a) => [a.defineType("C")].map((c) => [1, 2].map(() => withBody(c.defineMethod("M", {}, null, [int])))),
      "C.M(System.Int32) is defined twice",
    ],
    [
      "a duplicate field",
      (a) => [a.defineType("C")].map((c) => [int, string].map((type) => c.defineField("F", type))),
      "C.F is defined twice",
    ],
    ["a duplicate type", (a) => [a.defineType("C"), a.defineEnum("C")], "The type C is defined twice"],
    [
      "a void parameter",
      (a) => a.defineType("C").defineMethod("M", {}, null, [Types.void]),
      "Parameter 1 of C.M needs a type other than System.Void",
    ],
    ["a void field", (a) => a.defineType("C").defineField("F", Types.void), "cannot have the type System.Void"],
    ["a method without a body", (a) => a.defineType("C").defineMethod("M"), "C.M() has no body"],
    [
      "a body on an abstract method",
      (a) => a.defineType("C").defineMethod("M", { abstract: true }).getILGenerator(),
      "takes no body",
    ],
    [
      "an abstract method in a concrete class",
      (a) => a.defineType("C").defineMethod("M", { abstract: true }),
      "C must be abstract too",
    ],
    [
      "an override of nothing",
      (a) => withBody(a.defineType("C").defineMethod("ToStrign", { override: true }, string)),
      "overrides nothing",
    ],
    [
      "an override that hides",
      (a) => withBody(a.defineType("C").defineMethod("ToString", { override: true, access: "private" }, string)),
      "less accessible",
    ],
    ["a sealed base", (a) => a.defineType("C", {}, string), "cannot derive from System.String"],
    [
      "a circular base",
      (a) => [a.defineType("C")].map((c) => c.setParent(a.defineType("D", {}, c))),
      "derive from itself",
    ],
    [
      "a base with no default constructor",
      (a) => a.defineType("C", {}, T("System.Uri")),
      "needs a constructor of its own",
    ],
    [
      "a struct that holds itself",
      (a) => [a.defineType("S", { kind: "struct" })].map((s) => s.defineField("Next", s.makeNullableType())),
      "a struct cannot hold itself",
    ],
    [
      "a span in a class",
      (a) => a.defineType("C").defineField("F", T("System.Span<int>")),
      "only a ref struct can hold",
    ],
    ["a property with no accessor", (a) => a.defineType("C").defineProperty("P", int), "C.P lacks an accessor"],
    [
      "a literal out of range",
      (a) => a.defineEnum("E", {}, Types.byte).defineLiteral("Big", 256),
      "an integer from 0 to 255",
    ],
    [
      "an entry point with the wrong signature",
      (a) => a.setEntryPoint(a.defineType("C").defineMethod("Main", { static: true }, string)),
      "cannot be the entry point",
    ],
    [
      "an attribute argument of the wrong type",
      () => new CustomAttributeBuilder(T("System.ObsoleteAttribute").getConstructor([string]), [1]),
      "needs a string",
    ],
    ["a name that leaves its folder", () => new AssemblyBuilder("../evil"), "must be a plain file name"],
    ["a bad version", () => new AssemblyBuilder("A", { version: "1.x" }), "is not a version"],
    [
      "another assembly's private field",
      (a) =>
        a
          .defineType("C")
          .defineMethod("M", { static: true }, int)
          .getILGenerator()
          .emit(OpCodes.Ldsfld, T("Models.Secrets").getField("hidden", { nonPublic: true }))
          .emit(OpCodes.Ret),
      "Pass { skipVisibility: true }",
    ],
  ])("%s", (_, define, message) => {
    const attempt = () => {
      const assembly = fresh();
      define(assembly);
      assembly.build();
    };
    expect(attempt).toThrow(EmitError);
    expect(attempt).toThrow(message);
  });

  test("a lambda that does not fit its method", () => {
    const method = fresh().defineType("C").defineMethod("M", {}, int, [string]);
    expect(() => compileToMethod(E.lambda(k(1)), method)).toThrow(
      "the lambda must take (C, System.String), the first being this, not ()",
    );
    expect(() => implement(method, () => E.property(E.slot(string, "s"), "Length"))).toThrow(
      "has nowhere to receive it",
    );
  });
});
