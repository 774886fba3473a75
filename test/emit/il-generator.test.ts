import { join } from "node:path";
import { AssemblyBuilder, DotnetHost, DynamicMethod, disassemble, EmitError, OpCodes, Types } from "ilex";
import { describe, expect, test } from "vitest";
import { operandSizes } from "../../src/spec/opcodes.ts";
import { csc, dotnet, scratch } from "../harness/dotnet.ts";
import { ildasm, instructionsIn } from "../harness/ildasm.ts";
import { sharedHost, T } from "../harness/oracle.ts";
import { int, string } from "../harness/trees.ts";

async function run(returnType, emit, ...args) {
  const method = new DynamicMethod(
    "Test",
    returnType,
    args.map(() => int),
  );
  emit(method.getILGenerator());
  return (await method.createDelegate(await sharedHost()))(...args);
}

test("the opcodes are System.Reflection.Emit's", () => {
  const program = `foreach (var field in typeof(System.Reflection.Emit.OpCodes).GetFields())
    if (field.GetValue(null) is System.Reflection.Emit.OpCode op && !op.Name.StartsWith("prefix"))
      Console.WriteLine($"{field.Name} {op.Name} {(ushort)op.Value} {op.OperandType} {op.StackBehaviourPop} {op.StackBehaviourPush}");`;
  const lines = dotnet([csc(program, join(scratch(), "Ops.dll"), { program: true })])
    .trim()
    .split(/\r?\n/);
  const count = (behaviour) =>
    behaviour.startsWith("Var") ? null : behaviour.endsWith("0") ? 0 : behaviour.split("_").length;
  const size = (kind) =>
    kind === "InlineNone"
      ? 0
      : kind === "InlineVar"
        ? 2
        : /^Inline(I8|R)$/.test(kind)
          ? 8
          : /^Short.*[^R]$/.test(kind)
            ? 1
            : 4;
  const expected = lines
    .map((line) => line.split(" "))
    .map(([key, name, value, kind, pops, pushes]) => [
      key,
      [name, Number(value), size(kind), count(pops), count(pushes)],
    ]);
  // .NET leaves out `no.`, which the specification has.
  const actual = Object.entries(OpCodes)
    .filter(([key]) => key !== "No")
    .map(([key, op]) => [key, [op.name, op.value, operandSizes[op.operand], op.pops, op.pushes]]);
  expect(Object.fromEntries(actual)).toEqual(Object.fromEntries(expected));
});

test("every opcode is written as ildasm reads it", () => {
  const type = new AssemblyBuilder("All", { verify: false }).defineType("All");
  const [shared, own] = [type.defineField("Shared", int, { static: true }), type.defineField("Own", int)];
  const il = type.defineMethod("M", {}, null, new Array(300).fill(int)).getILGenerator();
  const locals = Array.from({ length: 300 }, () => il.declareLocal(int));
  const near = () => {
    const label = il.defineLabel();
    il.markLabel(label);
    return label;
  };
  const operands = {
    int8: -5,
    uint8: 2,
    int32: -70000,
    int64: -(2n ** 40n),
    float32: 1.5,
    float64: 2.5,
    string: "text",
    type: int,
    token: string,
    shortArgument: 9,
    argument: 299,
    shortLocal: locals[9],
    local: locals[299],
  };
  const opcodes = Object.values(OpCodes).filter((opcode) => opcode !== OpCodes.No);
  for (const opcode of opcodes) {
    if (opcode === OpCodes.Calli) il.emitCalli(opcode, "static", int, [int]);
    else if (opcode.operand === "field") il.emit(opcode, opcode.name.includes("sfld") ? shared : own);
    else if (opcode.operand === "method")
      il.emit(opcode, opcode === OpCodes.Newobj ? Types.object.getConstructor() : string.getMethod("Clone"));
    else if (opcode.operand.endsWith("ranch")) il.emit(opcode, near());
    else il.emit(opcode, opcode === OpCodes.Switch ? [near(), near()] : operands[opcode.operand]);
  }
  const assembly = type.assembly.build();
  expect(type.getMethod("M").body.instructions.map(({ opcode }) => opcode)).toEqual(opcodes);
  expect(instructionsIn(disassemble(assembly))).toEqual(instructionsIn(ildasm(assembly)));
});

test("switch, and all four kinds of handler", async () => {
  const emit = (il) => {
    const [log, cases] = [il.declareLocal(int), [il.defineLabel(), il.defineLabel()]];
    const note = (digit) =>
      il
        .emit(OpCodes.Ldloc, log)
        .emit(OpCodes.Ldc_I4, 10)
        .emit(OpCodes.Mul)
        .emit(OpCodes.Ldc_I4, digit)
        .emit(OpCodes.Add)
        .emit(OpCodes.Stloc, log);
    const end = il.beginExceptionBlock();
    il.beginExceptionBlock();
    il.emit(OpCodes.Ldarg_0).emit(OpCodes.Switch, cases).emit(OpCodes.Leave, end);
    il.markLabel(cases[0]).throwException(T("System.OverflowException"));
    il.markLabel(cases[1]).throwException(T("System.FormatException"));
    il.beginFaultBlock();
    note(1).endExceptionBlock();
    il.beginExceptFilterBlock()
      .emit(OpCodes.Isinst, T("System.OverflowException"))
      .emit(OpCodes.Ldnull)
      .emit(OpCodes.Cgt_Un);
    il.beginCatchBlock().emit(OpCodes.Pop);
    note(2).beginCatchBlock(Types.exception).emit(OpCodes.Pop);
    note(3).beginFinallyBlock();
    note(4).endExceptionBlock().emit(OpCodes.Ldloc, log).emit(OpCodes.Ret);
  };
  expect([await run(int, emit, 0), await run(int, emit, 1), await run(int, emit, 2)]).toEqual([124, 134, 4]);
});

test("calli, a pinned local and localloc, which are valid but not verifiable", async () => {
  const abs = Types.math.getMethod("Abs", [int]);
  expect(
    await run(
      int,
      (il) =>
        il
          .emit(OpCodes.Ldarg_0)
          .emit(OpCodes.Ldftn, abs)
          .emitCalli(OpCodes.Calli, "static", int, [int])
          .emit(OpCodes.Ret),
      -4,
    ),
  ).toBe(4);
  const secondLetter = (il) => {
    const pinned = il.declareLocal(T("char&"), { pinned: true });
    il.emit(OpCodes.Ldstr, "ab")
      .emit(OpCodes.Call, string.getMethod("GetPinnableReference"))
      .emit(OpCodes.Stloc, pinned);
    il.emit(OpCodes.Ldloc, pinned)
      .emit(OpCodes.Conv_U)
      .emit(OpCodes.Ldc_I4_2)
      .emit(OpCodes.Add)
      .emit(OpCodes.Ldind_U2)
      .emit(OpCodes.Ret);
  };
  expect(await run(Types.char, secondLetter)).toBe("b");
  expect(
    await run(int, (il) => il.emit(OpCodes.Ldc_I4_4).emit(OpCodes.Localloc).emit(OpCodes.Ldind_I4).emit(OpCodes.Ret)),
  ).toBe(0);
});

test("emitWriteLine prints a text, a local and a field", async () => {
  let output = "";
  const host = await DotnetHost.start({ onOutput: (text) => (output += text) });
  const method = new DynamicMethod("Print", null);
  const il = method.getILGenerator();
  il.emitWriteLine("text")
    .emitWriteLine(il.declareLocal(Types.double))
    .emitWriteLine(Types.guid.getField("Empty"))
    .emit(OpCodes.Ret);
  await (await method.createDelegate(host))();
  await host.close();
  expect(output.split(/\r?\n/)).toEqual(["text", "0", "00000000-0000-0000-0000-000000000000", ""]);
});

describe("a mistake fails at the call that makes it", () => {
  const other = new DynamicMethod("Other", null).getILGenerator();
  test.each([
    [(il) => il.emit(OpCodes.Ldstr, 5), "In DynamicMethod.M, ldstr needs a string, but got 5."],
    [(il) => il.emit(OpCodes.Ldc_I4_S, 128), "an integer from -128 to 127"],
    [(il) => il.emit(OpCodes.Ldc_I4, 1.5), "ldc.i4 needs an integer"],
    [(il) => il.emit(OpCodes.Add, 1), "add needs no operand"],
    [(il) => il.emit(OpCodes.Call), "call needs a method."],
    [(il) => il.emit(OpCodes.Callvirt, Types.math.getMethod("Abs", [int])), "needs an instance method"],
    [(il) => il.emit(OpCodes.Newobj, string), "needs a constructor"],
    [(il) => il.emit(OpCodes.Ldfld, string.getField("Empty")), "needs an instance field"],
    [(il) => il.emit(OpCodes.Ldsfld, int.getField("MaxValue")), "a field with storage"],
    [(il) => il.emit(OpCodes.Ldtoken, string.getProperty("Length")), "a type, a field or a method"],
    [(il) => il.emit(OpCodes.Ldarg_1), "the method has 1 argument"],
    [(il) => il.emit(OpCodes.Stloc_0), "a local that this method has declared"],
    [(il) => il.emit(OpCodes.Ldloc, other.declareLocal(int)), "a local that this method has declared"],
    [(il) => il.emit(OpCodes.Br, other.defineLabel()), "a label of this method"],
    [(il) => il.emit(OpCodes.Calli, int), "use emitCalli"],
    [(il) => il.emit("add"), "emit takes one of OpCodes"],
    [(il) => [il.defineLabel()].map((label) => il.markLabel(label).markLabel(label)), "already marked"],
    [(il) => il.beginCatchBlock(Types.exception), "No exception block is open"],
    [(il) => il.beginExceptionBlock() && il.endExceptionBlock(), "needs a catch, finally or fault block"],
    [(il) => il.endScope(), "no scope is open"],
  ])("%#: %s", (mistake, message) => {
    const attempt = () => mistake(new DynamicMethod("M", null, [int]).getILGenerator());
    expect(attempt).toThrow(EmitError);
    expect(attempt).toThrow(message);
  });

  test("or, if only the whole body shows it, when that is laid out", () => {
    const method = new DynamicMethod("M", null);
    method.getILGenerator().emit(OpCodes.Br, method.getILGenerator().defineLabel());
    expect(() => method.body).toThrow("instruction 1 branches to a label that was never marked");
  });
});
