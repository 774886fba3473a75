import { AssemblyBuilder, compile, DynamicMethod, Expression as E, OpCodes, Types } from "ilex";
import { expect, test } from "vitest";
import { evaluate, sharedHost, T } from "../harness/oracle.ts";
import { int, k, lambda, long } from "../harness/trees.ts";

const holder = () => new AssemblyBuilder("Layout").defineType("Layout", { static: true });
const pad = (il, count) => Array.from({ length: count }, () => il.emit(OpCodes.Nop));
const names = ({ instructions }) => instructions.map(({ opcode }) => opcode.name).filter((name) => name !== "nop");
const listingOf = (tree) => compile([tree]).methods[0].body;

test("constants, arguments and locals take their shortest forms", () => {
  const first = (node) =>
    names(listingOf(E.lambda(node)))
      .slice(0, -1)
      .join(" ");
  expect([-1, 8, 9, -128, 128].map((value) => first(k(value)))).toEqual([
    "ldc.i4.m1",
    "ldc.i4.8",
    "ldc.i4.s",
    "ldc.i4.s",
    "ldc.i4",
  ]);
  expect([1n, 2n ** 31n, 2n ** 32n].map((value) => first(k(value, long)))).toEqual([
    "ldc.i4.1 conv.i8",
    "ldc.i4 conv.u8",
    "ldc.i8",
  ]);
  const parameters = Array.from({ length: 257 }, () => E.parameter(int));
  expect([3, 4, 255, 256].map((index) => names(listingOf(E.lambda(parameters[index], parameters)))[0])).toEqual([
    "ldarg.3",
    "ldarg.s",
    "ldarg.s",
    "ldarg",
  ]);
});

test("a body is a value to inspect and list", () => {
  const body = listingOf(lambda([int], (a) => E.condition(E.lessThan(a, k(0)), E.negate(a), a)));
  expect(body).toMatchObject({ maxStack: 2, codeSize: 9, locals: [], handlers: [] });
  expect(body.instructions[2]).toMatchObject({ offset: 2, opcode: OpCodes.Bge_S, operand: { offset: 7 } });
  expect(String(body).split("\n").slice(0, 4)).toEqual([
    ".maxstack 2",
    "IL_0000: ldarg.0",
    "IL_0001: ldc.i4.0",
    "IL_0002: bge.s IL_0007",
  ]);
});

test("a short branch is widened just when it cannot reach, either way", async () => {
  const type = holder();
  const methods = [127, 128, 130].flatMap((distance) => {
    const [forward, backward] = ["Forward", "Backward"].map((name) =>
      type.defineMethod(name + distance, { static: true }, int),
    );
    let il = forward.getILGenerator();
    const [target, start, back] = [
      il.defineLabel(),
      backward.getILGenerator().defineLabel(),
      backward.getILGenerator().defineLabel(),
    ];
    il.emit(OpCodes.Br_S, target).emit(OpCodes.Ldc_I4_0).emit(OpCodes.Ret);
    pad(il, distance - 2);
    il.markLabel(target).emit(OpCodes.Ldc_I4_1).emit(OpCodes.Ret);
    il = backward
      .getILGenerator()
      .emit(OpCodes.Br, start)
      .markLabel(back)
      .emit(OpCodes.Ldc_I4_1)
      .emit(OpCodes.Ret)
      .markLabel(start);
    pad(il, distance - 4);
    il.emit(OpCodes.Br_S, back);
    return [forward, backward];
  });
  expect(methods.map(({ body }, index) => names(body).at(index % 2 ? -1 : 0))).toEqual([
    "br.s",
    "br.s",
    "br",
    "br.s",
    "br",
    "br",
  ]);
  for (const method of methods) expect(await (await sharedHost()).invoke(method)).toBe(1);
});

test("a body behaves the same at every offset, and a long leave may go a short way", async () => {
  const type = holder();
  const methods = Array.from({ length: 280 }, (_, padding) => {
    const method = type.defineMethod(`At${padding}`, { static: true }, int);
    const il = method.getILGenerator();
    const [count, again] = [il.declareLocal(int), il.defineLabel()];
    il.markLabel(again);
    pad(il, padding);
    il.emit(OpCodes.Leave, il.beginExceptionBlock()).beginFinallyBlock();
    il.emit(OpCodes.Ldloc, count)
      .emit(OpCodes.Ldc_I4_1)
      .emit(OpCodes.Add)
      .emit(OpCodes.Stloc, count)
      .endExceptionBlock();
    il.emit(OpCodes.Ldloc, count)
      .emit(OpCodes.Ldc_I4_3)
      .emit(OpCodes.Blt_S, again)
      .emit(OpCodes.Ldloc, count)
      .emit(OpCodes.Ret);
    return method;
  });
  const all = await (await sharedHost()).compile(
    E.lambda(
      E.newArrayInit(
        int,
        methods.map((method) => E.call(method)),
      ),
    ),
  );
  expect(await all()).toEqual(new Array(280).fill(3));
});

test("max stack is the real peak", async () => {
  const create = Types.guid
    .getConstructors()
    .find(({ parameterTypes }) => parameterTypes.length === 11 && parameterTypes[0] === int);
  const guid = E.new(
    create,
    create.parameterTypes.map((type, index) => k(index + 1, type)),
  );
  expect(listingOf(E.lambda(guid)).maxStack).toBe(11);
  expect(await evaluate(guid)).toBe("00000001-0002-0003-0405-060708090a0b");
  expect(
    listingOf(lambda([int, T("bool")], (a, b) => E.add(a, E.add(a, E.condition(b, E.add(a, a), a))))).maxStack,
  ).toBe(4);
});

test("max stack does not add up over blocks", async () => {
  const method = new DynamicMethod("Blocks", int);
  const il = method.getILGenerator();
  for (let block = 0; block < 4096; block++) {
    const next = il.defineLabel();
    for (const opcode of [OpCodes.Ldc_I4_0, OpCodes.Pop]) for (let depth = 0; depth < 16; depth++) il.emit(opcode);
    il.emit(OpCodes.Br_S, next).markLabel(next);
  }
  il.emit(OpCodes.Ldc_I4_1).emit(OpCodes.Ret);
  expect(method.body.maxStack).toBe(16);
  expect(await (await method.createDelegate(await sharedHost()))()).toBe(1);
});
