import { AssemblyBuilder, DynamicMethod, Label, OpCodes, Types, VerificationError, verify } from "ilex";
import { describe, expect, test } from "vitest";
import { Code } from "../../src/cil/code.ts";
import { layOut } from "../../src/cil/layout.ts";
import { MethodBody } from "../../src/cil/method-body.ts";
import { T } from "../harness/oracle.ts";
import { int, string } from "../harness/trees.ts";

const opcodes = new Map(Object.values(OpCodes).map((opcode) => [opcode.name, opcode]));
const operands = {
  int,
  string,
  Guid: Types.guid,
  Span: T("System.Span<int>"),
  void: Types.void,
  text: "text",
  Free: T("System.Runtime.InteropServices.Marshal").getMethod("FreeHGlobal"),
  GetType: Types.object.getMethod("GetType"),
  Address: T("int[,]").getMethod("Address"),
  Abs: Types.math.getMethod("Abs", [int]),
  Trim: string.getMethod("Trim", []),
  IsEmpty: string.getMethod("IsNullOrEmpty"),
  Hash: Types.guid.getMethod("GetHashCode"),
  Flush: T("System.IO.Stream").getMethod("Flush"),
  NewStream: T("System.IO.Stream").getConstructor([], { nonPublic: true }),
  NewError: Types.exception.getConstructor([]),
  Count: T("Models.Counter").getField("Count"),
  Field: T("Models.Box").getField("Field"),
  MaxValue: int.getField("MaxValue"),
  T: T("System.Collections.Generic.List<>").genericArguments[0],
};

/**
 * Writes `static void M(int)` with no checks, and verifies the file. `code` is instructions and `labels:`, between
 * semicolons. Each handler is "kind tryStart tryEnd handlerStart handlerEnd filterStart".
 */
function faultIn(code, { handlers = [], maxStack = 8, patch = (_) => {} } = {}) {
  const [labels, instructions] = [new Map(), new Code()];
  const label = (name) => labels.get(name) ?? labels.set(name, new Label()).get(name);
  for (const [name, operand] of code
    .split(";")
    .map((each) => each.trim().split(" "))
    .filter(([name]) => name)) {
    if (name.endsWith(":")) label(name.slice(0, -1)).index = instructions.length;
    else {
      instructions.append(
        opcodes.get(name),
        operand && (operands[operand] ?? (/^\d/.test(operand) ? Number(operand) : label(operand))),
      );
    }
  }
  const size = layOut(
    instructions,
    [...labels.values()].sort((a, b) => a.index - b.index),
  );
  const clauses = handlers
    .map((each) => each.split(" "))
    .map(([kind, ...names]) => {
      const [tryStart, tryEnd, handlerStart, handlerEnd, filterStart = null] = names.map(label);
      return {
        kind,
        tryStart,
        tryEnd,
        handlerStart,
        handlerEnd,
        filterStart,
        catchType: kind === "catch" ? Types.exception : null,
      };
    });
  const method = new AssemblyBuilder("Broken", { verify: false })
    .defineType("C", { static: true })
    .defineMethod("M", { static: true }, null, [int]);
  patch(labels);
  method.data.setCode(new MethodBody(instructions, size, [], clauses, maxStack, true));
  const { errors, methodCount } = verify(method.declaringType.assembly.build(), {
    references: [T("Models.Box").assembly.file.location],
  });
  expect(methodCount).toBeGreaterThan(0);
  return errors[0]?.reason;
}

const caught = { handlers: ["catch a b b c"] };
const finished = { handlers: ["finally a b b c"] };
const filtered = { handlers: ["filter a f b c f"] };

describe("each rule rejects a body that breaks it", () => {
  // biome-ignore format: a table
  test.each([
    ["", "the body is empty"],
    ["nop", "runs off the end"],
    ["pop; ret", "pop expected a value, but found an empty stack"],
    ["ldarg.0; ret", "ret expected nothing else on the stack, but found 1 more value"],
    ["ldarg.0; ldarg.0; add; pop; ret", "deeper than the 1 that the method declares", { maxStack: 1 }],
    ["ldarg.0; brtrue x; ldarg.0; x:; ret", "that another path brings"],
    ["ldarg.0; brtrue x; ldnull; br y; x:; ldarg.0; y:; pop; ret", "that another path brings"],
    ["ldarg.0; ldc.r8 1; add; pop; ret", "found int32 and float"],
    ["ldarg.0; ldarg.0; conv.i8; ceq; pop; ret", "found int32 and int64"],
    ["ldc.r8 1; dup; and; pop; ret", "found float and float"],
    ["ldnull; ldnull; clt; pop; ret", "found null and null"],
    ["ldc.r8 1; ldarg.0; shl; pop; ret", "shl expected an integer, but found float"],
    ["ldstr text; neg; pop; ret", "neg expected a number, but found System.String"],
    ["ldstr text; conv.r8; pop; ret", "conv.r8 expected a number"],
    ["ldc.r8 1; brtrue x; x:; ret", "an integer, an object or an address"],
    ["ldstr text; starg.s 0; ret", "expected System.Int32, but found System.String. Unbox it"],
    ["ldarg.1; pop; ret", "names argument 1, but the method has 1 argument"],
    ["ldloc.0; pop; ret", "names local 0, but the method has 0 locals"],
    ["ldarg.0; call IsEmpty; pop; ret", "as argument 1 of System.String.IsNullOrEmpty(System.String), but found int32. Box it first"],
    ["newobj NewError; call IsEmpty; pop; ret", "but found System.Exception"],
    ["ldarg.0; callvirt Trim; pop; ret", "as the this of System.String.Trim()"],
    ["ldnull; unbox.any Guid; call Hash; pop; ret", "Load an address"],
    ["ldarg.0; callvirt Abs; pop; ret", "callvirt expected an instance method"],
    ["ldnull; call Flush; ret", "a method with a body"],
    ["newobj Trim; pop; ret", "newobj expected a constructor"],
    ["newobj NewStream; pop; ret", "a type that is not abstract"],
    ["ldsfld Count; pop; ret", "ldsfld expected a static field"],
    ["ldsfld MaxValue; pop; ret", "a field with storage"],
    ["ldstr text; ldfld Field; pop; ret", "expected Models.Box as the field's owner"],
    ["ldnull; ldnull; stfld Field; ret", "for Models.Box.Field, but found null"],
    ["ldarg.0; ldind.i4; pop; ret", "expected an address"],
    ["ldarga.s 0; ldc.r8 1; stind.i4; ret", "stind.i4 expected int32"],
    ["ldarg.0; box Guid; pop; ret", "box expected System.Guid"],
    ["ldnull; box Span; pop; ret", "a type that can be boxed"],
    ["ldnull; unbox string; pop; ret", "unbox expected a value type"],
    ["ldarg.0; castclass string; pop; ret", "castclass expected an object"],
    ["ldarg.0; throw", "throw expected an object"],
    ["ldstr text; ldlen; pop; ret", "ldlen expected an array"],
    ["ldarg.0; newarr int; ldarg.0; ldelem.ref; pop; ret", "but found one of System.Int32"],
    ["ldarg.0; newarr int; ldnull; ldarg.0; stelem.i4; ret", "expected int32 or native int"],
    ["ldarg.0; ldarg.0; localloc; pop; pop; ret", "localloc expected nothing else"],
    ["ldarg.0; jmp Abs", "jmp expected nothing"],
    ["arglist; pop; ret", "in a vararg method"],
    ["volatile.; nop; ret", "volatile. cannot stand before nop"],
    ["ldarg.0; tail.; call Abs; pop; ret", "expected ret to follow"],
    ["ldarga.s 0; br x; volatile.; x:; ldind.i4; pop; ret", "between a prefix and its instruction"],
    ["br x; x:; ldc.i4 1; pop; ret", "is not the start of an instruction", { patch: (labels) => labels.get("x").offset++ }],
    ["br x; ret; x:", "is not the start of an instruction"],
    ["ldnull; castclass T; pop; ret", "generic parameter that is not declared"],
    ["ret; nop", "runs off the end"],
    ["ret; br x; x:", "is not the start of an instruction"],
    ["ret; ldarga.s 1; ret", "names argument 1"],
    ["ret; volatile.; ret", "cannot stand before ret"],
    ["ret; endfinally", "directly in a finally"],
    ["a:; leave c; ret; b:; rethrow; c:; ret", "ret cannot be inside a try block", caught],
    ["a:; leave c; br c; b:; rethrow; c:; ret", "cannot branch out of a try block", caught],
    ["a:; leave c; nop; b:; rethrow; c:; ret", "cannot fall out of a try block", caught],
    ["ldarg.0; x:; ldarg.0; br y; brtrue x; y:; add; pop; ret", "two different stacks"],
    ["a:; ldnull; throw; b:; endfinally; br b; c:", "crashes the JIT", finished],
    ["a:; leave c; b:; leave x; c:; nop; x:; leave e; d:; rethrow; e:; ret", "only at its start", { handlers: ["catch a b b c", "catch c d d e"] }],
    ["a:; leave e; b:; endfinally; c:; endfinally; e:; ret", "can have no other handler", { handlers: ["finally a b b c", "finally a b c e"] }],
    ["a:; leave e; b:; leave e; c:; endfinally; e:; ret", "entered with an empty stack", { handlers: ["fault b c c e", "catch a b b e"] }],
    ["a:; leave e; b:; pop; d:; leave e; c:; endfinally; e:; ret", "must come before", { handlers: ["catch a b b e", "fault d c c e"] }],
    ["jmp Abs", "jmp expected a method with this one's signature"],
    ["ldarg.0; ldarg.0; tail.; call Free; ret", "only the arguments of a tail call"],
    ["ldnull; no. 1; castclass string; pop; ret", "does not support the prefix no."],
    ["ldarga.s 0; unaligned. 3; ldind.i4; pop; ret", "1, 2 or 4"],
    ["ldarg.0; newarr Span; pop; ret", "a type that an array can hold"],
    ["ldnull; isinst void; pop; ret", "not void or a by-ref"],
    ["ldarg.0; constrained. int; call Abs; pop; ret", "a static virtual method"],
    ["ldarga.s 0; constrained. int; callvirt Trim; pop; ret", "a type that has System.String.Trim()"],
    ["ldarga.s 0; constrained. Span; callvirt GetType; pop; ret", "a type that has System.Object.GetType()"],
    ["ldarga.s 0; ldind.i1; call Free; ret", "found a small integer"],
    ["ldftn Address; pop; ret", "an array's Address"],
    ["rethrow", "rethrow expected to be in a catch block"],
    ["endfinally", "endfinally expected to be directly in a finally"],
    ["ldarg.0; endfilter", "the last instruction of a filter"],
    ["a:; ret; b:; rethrow; c:", "ret cannot be inside a try block", caught],
    ["a:; br c; b:; rethrow; c:; ret", "cannot branch out of a try block", caught],
    ["a:; nop; b:; rethrow; c:; ret", "cannot fall out of a try block", caught],
    ["a:; leave c; b:; pop; c:; ret", "cannot fall out of a catch block", caught],
    ["br x; a:; nop; x:; leave c; b:; rethrow; c:; ret", "only at its start", caught],
    ["br x; a:; leave c; b:; pop; x:; leave c; c:; ret", "cannot enter a catch block", caught],
    ["ldarg.0; a:; leave c; b:; rethrow; c:; ret", "entered with an empty stack", caught],
    ["a:; leave c; b:; pop; ldarg.0; localloc; leave c; c:; ret", "localloc cannot be inside a catch block", caught],
    ["a:; leave c; b:; leave c; c:; ret", "cannot leave out of a finally block", finished],
    ["a:; leave c; b:; rethrow; c:; ret", "rethrow expected to be in a catch block", finished],
    ["a:; leave c; f:; endfilter; b:; rethrow; c:; ret", "endfilter expected int32", filtered],
    ["a:; leave c; f:; leave c; b:; rethrow; c:; ret", "cannot leave out of a filter block", filtered],
    ["a:; b:; rethrow; c:; ret", "is empty, or does not lie on instructions", caught],
    ["a:; nop; d:; leave c; b:; nop; e:; rethrow; c:; nop; g:; ret", "overlap", { handlers: ["catch a b b c", "catch d e c g"] }],
    ["a:; nop; d:; leave c; b:; rethrow; c:; rethrow; g:; ret", "side by side", { handlers: ["catch d b c g", "catch a b b c"] }],
    ["a:; nop; d:; leave g; e:; rethrow; b:; rethrow; g:; ret", "must come before", { handlers: ["catch a b b g", "catch d e e b"] }],
    ["a:; leave c; f:; pop; d:; leave g; e:; rethrow; g:; ldarg.0; endfilter; b:; rethrow; c:; ret", "a filter cannot hold a try", { handlers: ["catch d e e g", "filter a f b c f"] }],
  ])("%s", (code, message, options?) => {
    expect(faultIn(code, options)).toContain(message);
  });
});

// biome-ignore format: a table
test.each([
  ["ldarga.s 0; conv.u; ldarg.0; add; ldind.i1; pop; ret"],
  ["ldarga.s 0; dup; ldc.i4.4; cpblk; ret"],
  ["ldarg.0; box int; castclass string; callvirt Trim; pop; ret"],
  ["ldarg.0; brtrue x; ldstr text; br y; x:; newobj NewError; y:; pop; ret"],
  ["ret; pop; add; ret"],
  ["a:; nop; x:; leave c; b:; pop; leave x; c:; ret", caught],
  ["a:; leave c; b:; endfinally; br b; c:; ret", finished],
  ["ldarga.s 0; ldind.i1; conv.i; call Free; ret"],
  ["a:; leave c; f:; pop; ldarg.0; endfilter; b:; rethrow; c:; ret", filtered],
])("valid IL passes, verifiable or not: %s", (code, options?) => {
  expect(faultIn(code, options)).toBeUndefined();
});

test("hand-written IL is checked when it is built, and the error shows the stack and marks the line", () => {
  const define = (options) => {
    const method = new DynamicMethod("Length", int, [int], options);
    method
      .getILGenerator()
      .emit(OpCodes.Ldstr, "a")
      .emit(OpCodes.Ldarg_0)
      .emit(OpCodes.Call, string.getMethod("Concat", [string, string]))
      .emit(OpCodes.Ret);
    return () => method.declaringType.assembly.build();
  };
  expect(define({})).toThrow(VerificationError);
  expect(
    define({}),
  ).toThrow(`Invalid IL in DynamicMethod.Length(System.Int32) at IL_0006: call expected System.String as argument 2 of System.String.Concat(System.String, System.String), but found int32. Box it first.
Stack: System.String, int32
  IL_0000: ldstr "a"
  IL_0005: ldarg.0
> IL_0006: call System.String System.String::Concat(System.String, System.String)
  IL_000b: ret`);
  expect(define({ verify: false })).not.toThrow();
});

test("another type's generic parameter is refused before it is written", () => {
  const method = new DynamicMethod("M", null);
  method.getILGenerator().emit(OpCodes.Ldnull).emit(OpCodes.Castclass, operands.T).emit(OpCodes.Throw);
  expect(() => method.declaringType.assembly.build()).toThrow(
    "the generic parameter T belongs to another type or method",
  );
});

test("a byte that is no opcode is named", () => {
  const method = new DynamicMethod("M", null);
  method.getILGenerator().emit(OpCodes.Ldc_I4, 0x11223344).emit(OpCodes.Pop).emit(OpCodes.Ret);
  const bytes = Buffer.from(method.declaringType.assembly.build().bytes);
  bytes[bytes.indexOf(Buffer.from([0x20, 0x44, 0x33]))] = 0xa6;
  expect(verify(bytes).errors[0].reason).toContain("0xa6 at IL_0000 is not an opcode");
});
