// Signatures that C# cannot write. A reference to a member must repeat all of its declaration's.
import {
  AssemblyBuilder,
  compile,
  compileToMethod,
  DotnetHost,
  Expression as E,
  OpCodes,
  Types,
  TypeUniverse,
  verify,
} from "ilex";
import { afterAll, expect, test } from "vitest";
import { ilasm } from "../harness/ildasm.ts";
import { k } from "../harness/trees.ts";

const list = "class [System.Collections]System.Collections.Generic.List`1";
const constant = "modopt([System.Runtime]System.Runtime.CompilerServices.IsConst)";
const parameters = [
  "int32[,]",
  "int32[0...,0...]",
  "int32[0...1,0...1]",
  "int32[5,]",
  "int32[-3...200,-70000...]",
  "int32[1...]",
  "int32[2...3,,]",
  "int32[,][]",
  "int32[,]&",
  `${list}<int32[,]>`,
  `${list}<int32 ${constant}>`,
  `int32 ${constant}[,] ${constant}`,
  "int32 modopt([System.Collections]System.Collections.Generic.List`1)",
  `int32 modopt(${list}<int32[,]>)`,
];

const seven = "{ ldc.i4.7 ret }";
const library = ilasm(
  "Shapes",
  `.assembly extern System.Runtime { .ver 10:0:0:0 }
  .assembly extern System.Collections { .ver 10:0:0:0 }
  .assembly Shapes {}
  .class public Shapes extends [System.Runtime]System.Object {
    .field public static int32[0...1,] Grid
    .method public specialname rtspecialname instance void .ctor() { ldarg.0 call instance void [System.Runtime]System.Object::.ctor() ret }
    ${parameters.map((type, index) => `.method public static int32 Take${index}(${type}) ${seven}`).join("\n")}
    .method public static int32 Generic<T>(!!T[,]) ${seven}
    .method public static int32[,] Make() { ldc.i4.1 ldc.i4.7 newobj instance void int32[,]::.ctor(int32, int32) ret }
    .method public static int32 Pointer(method int32[,] *(int32[3,3])) ${seven}
    .method public static vararg void ${constant} Extra(int32 ${constant}, int32[,]) { ret }
    .method public virtual instance int32 Virtual(int32[4,4]) { ldc.i4.0 ret }
  }`,
);
const types = new TypeUniverse({ references: [library] });
const shapes = types.get("Shapes");
const host = await DotnetHost.start();
afterAll(() => host.close());

async function agreed(body) {
  const lambda = E.lambda(body);
  expect(verify(compile(lambda), { strict: true, references: [library] }).errors).toEqual([]);
  const [{ agrees, rows }] = await host.compareAll([{ lambda, rows: [[]] }]);
  expect(agrees).toBe(true);
  return rows[0].ilex.value;
}

test.each(parameters.map((type, index) => [type, index]))("a method that takes %s is called", async (_, index) => {
  const method = shapes.getMethod(`Take${index}`);
  const [type] = method.parameterTypes;
  expect(await agreed(E.call(method, E.default(type.isByRef ? type.elementType : type)))).toBe(7);
});

test("bounds make no other type, in a result, a field or a generic method", async () => {
  const [grid, field] = [types.get("int[,]"), E.field(null, shapes.getField("Grid"))];
  expect(field.type).toBe(grid);
  expect(await agreed(E.property(E.assign(field, E.call(shapes.getMethod("Make"))), "Length"))).toBe(7);
  expect(await agreed(E.call(shapes.getMethod("Generic", [grid]), field))).toBe(7);
});

test("an override and a function pointer keep their bounds", async () => {
  const derived = new AssemblyBuilder("Derived").defineType("Derived", {}, shapes);
  const original = shapes.getMethod("Virtual");
  const grid = E.parameter(original.parameterTypes[0]);
  compileToMethod(E.lambda(k(7), E.parameter(derived), grid), derived.defineOverride(original));
  const [run, point] = ["Run", "Point"].map((name) => derived.defineMethod(name, { static: true }, Types.int32));
  compileToMethod(E.lambda(E.call(E.new(derived.defineDefaultConstructor()), original, E.default(grid.type))), run);
  point
    .getILGenerator()
    .emit(OpCodes.Ldc_I4_0)
    .emit(OpCodes.Conv_U)
    .emit(OpCodes.Call, shapes.getMethod("Pointer"))
    .emit(OpCodes.Ret);
  expect([await host.invoke(run), await host.invoke(point)]).toEqual([7, 7]);
});

test("a vararg call repeats the modifiers and bounds of the fixed part", () => {
  const method = new AssemblyBuilder("Caller").defineType("Caller").defineMethod("Run", { static: true });
  const il = method.getILGenerator().emit(OpCodes.Ldc_I4_0).emit(OpCodes.Ldnull).emit(OpCodes.Ldc_I4_1);
  il.emitCall(OpCodes.Call, shapes.getMethod("Extra"), [Types.int32]).emit(OpCodes.Ret);
  expect(verify(method.declaringType.assembly.build(), { strict: true, references: [library] }).errors).toEqual([]);
});
