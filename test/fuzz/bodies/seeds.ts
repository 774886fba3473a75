// The valid bodies that mutants start from, and the operands and values that can be put into them.
import { Label, OpCodes as O, Types, TypeUniverse } from "ilex";
import { decodeBody } from "../../../src/cil/decoder.ts";
import { CallSite, targetsOf } from "../../../src/cil/instruction.ts";
import { MemberTokens } from "../../../src/types/member-tokens.ts";
import { judgeIn } from "../judges.ts";

export const judge = judgeIn("bodies", "Jit");
const universe = new TypeUniverse({ references: [judge] });
const T = (name) => universe.get(name);

const { assembly, declared } = T("Bodies.Seeds");
const tokens = new MemberTokens(assembly);
export const seeds = declared.methods.map((method) => ({ method, body: decodeBody(method.data, tokens) }));

/** A copy that is easy to change: `lines` has instructions as `[opcode, operand]`, and labels among them. */
export function draftOf({ method, body }) {
  const copies = new Map();
  const copy = (value) => {
    if (Array.isArray(value)) return value.map(copy);
    if (!(value instanceof Label)) return value;
    return copies.get(value) ?? copies.set(value, new Label()).get(value);
  };
  const handlers = body.handlers.map((each) => Object.fromEntries(Object.entries(each).map(([k, v]) => [k, copy(v)])));
  const code = body.instructions.map(({ opcode, operand }) => [opcode, copy(operand)]);
  const labelsAt = (index) => [...copies].flatMap(([old, label]) => (old.index === index ? [label] : []));
  const lines = [...code.flatMap((line, index) => [...labelsAt(index), line]), ...labelsAt(code.length)];
  return { method, lines, handlers, locals: [...body.locals], maxStack: body.maxStack + 12 };
}

export const isBranch = (line) => Array.isArray(line) && targetsOf(...line).length > 0;

const own = ["Pair", "Window", "IShape", "Square", "Animal", "Dog", "Callees"].map((name) => T(`Bodies.${name}`));
const others =
  "bool byte char int uint long nint float double string object int[] string[] int[,] int? int* System.DayOfWeek " +
  "System.Exception System.ValueType System.Span<int> System.TypedReference System.Action void int& " +
  "System.RuntimeArgumentHandle System.Collections.Generic.List<>";
export const types = [...own, ...others.split(" ").map(T)];

const used = seeds.flatMap(({ body }) => body.instructions.map(({ operand }) => operand));
const isClosed = (member) =>
  ![member.declaringType, ...(member.genericArguments ?? [])].some((type) => type.containsGenericParameters);
const members = [
  ...own.flatMap(({ declared }) => [...declared.fields, ...declared.methods, ...declared.constructors]),
  ...T("int[,]").declared.methods,
  ...T("string[]").declared.methods,
  ...T("string[]").declared.constructors,
  Types.string.getConstructor([T("char[]")]),
  Types.object.getConstructor(),
  Types.object.getMethod("GetType"),
  Types.object.getMethod("GetHashCode"),
  T("System.Action").getMethod("Invoke"),
  Types.string.getField("Empty"),
  ...used.filter((each) => each?.memberType),
].filter(isClosed);
export const fields = members.filter(({ memberType }) => memberType === "Field");
export const methods = members.filter(({ memberType }) => memberType !== "Field");

const site = (header, returnType, ...parameterTypes) =>
  new CallSite({ header, genericArity: 0, returnType, parameterTypes }, null);
/** Only Windows has the vararg convention, 5. */
export const sites = [0, 1, 2, 3, 4, 9, 0x20, 0x21].flatMap((header) => [
  site(header, Types.void),
  site(header, Types.int32, Types.int32),
  site(header, Types.string, T("Bodies.Square")),
]);

/** Ways to push a constant, which the JIT treats apart from a variable. */
export const constants = [
  [[O.Ldc_I4_0]],
  [[O.Ldc_I4_1]],
  [[O.Ldc_I4, -70000]],
  [[O.Ldc_I8, 5n]],
  [[O.Ldc_I4_8], [O.Conv_I]],
  [[O.Ldc_R4, 1.5]],
  [[O.Ldc_R8, 2.5]],
  [[O.Ldnull]],
  [[O.Ldstr, "text"]],
  [[O.Ldc_I4_2], [O.Newarr, Types.int32]],
  [[O.Ldc_I4_2], [O.Box, Types.int32]],
  [[O.Ldtoken, Types.int32]],
  [[O.Ldftn, T("Bodies.Callees").getMethod("Nothing")]],
];
