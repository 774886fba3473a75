import { mapValues } from "../support/collections.ts";

/** The size in bytes of each kind of operand. A switch's is that of its count; its targets follow. */
export const operandSizes = {
  none: 0,
  int8: 1,
  uint8: 1,
  int32: 4,
  int64: 8,
  float32: 4,
  float64: 8,
  string: 4,
  type: 4,
  field: 4,
  method: 4,
  token: 4,
  signature: 4,
  shortArgument: 1,
  argument: 2,
  shortLocal: 1,
  local: 2,
  shortBranch: 1,
  branch: 4,
  switch: 4,
} as const;

export type OperandKind = keyof typeof operandSizes;

/** Where control goes next: a `fork` may branch or fall through, and an `exit` ends the method or its block. */
export type Flow = "next" | "prefix" | "jump" | "fork" | "leave" | "exit";

/** One of the instructions of ECMA-335 partition III. */
export interface OpCode<Kind extends OperandKind = OperandKind> {
  /** As an assembler spells it: `ldarg.0`. */
  readonly name: string;
  readonly value: number;
  /** In bytes, without the operand. */
  readonly size: 1 | 2;
  readonly operand: Kind;
  /** How many values it takes from the stack and leaves on it; null where a signature decides. */
  readonly pops: number | null;
  readonly pushes: number | null;
  readonly flow: Flow;
  /** @internal Its place in `opCodeList`. */
  readonly ordinal: number;
  /** @internal In bytes, with the operand. A switch's targets come on top. */
  readonly fullSize: number;
  /** @internal Whether the next instruction can run after this one. */
  readonly fallsThrough: boolean;
  /** @internal The argument or local that an opcode such as `ldarg.2` has built in. */
  readonly builtInIndex: number | undefined;
}

type Definition = readonly [
  value: number,
  operand: OperandKind,
  pops: number | null,
  pushes: number | null,
  flow?: Flow,
];

const definitions = {
  Nop: [0x00, "none", 0, 0],
  Break: [0x01, "none", 0, 0],
  Ldarg_0: [0x02, "none", 0, 1],
  Ldarg_1: [0x03, "none", 0, 1],
  Ldarg_2: [0x04, "none", 0, 1],
  Ldarg_3: [0x05, "none", 0, 1],
  Ldloc_0: [0x06, "none", 0, 1],
  Ldloc_1: [0x07, "none", 0, 1],
  Ldloc_2: [0x08, "none", 0, 1],
  Ldloc_3: [0x09, "none", 0, 1],
  Stloc_0: [0x0a, "none", 1, 0],
  Stloc_1: [0x0b, "none", 1, 0],
  Stloc_2: [0x0c, "none", 1, 0],
  Stloc_3: [0x0d, "none", 1, 0],
  Ldarg_S: [0x0e, "shortArgument", 0, 1],
  Ldarga_S: [0x0f, "shortArgument", 0, 1],
  Starg_S: [0x10, "shortArgument", 1, 0],
  Ldloc_S: [0x11, "shortLocal", 0, 1],
  Ldloca_S: [0x12, "shortLocal", 0, 1],
  Stloc_S: [0x13, "shortLocal", 1, 0],
  Ldnull: [0x14, "none", 0, 1],
  Ldc_I4_M1: [0x15, "none", 0, 1],
  Ldc_I4_0: [0x16, "none", 0, 1],
  Ldc_I4_1: [0x17, "none", 0, 1],
  Ldc_I4_2: [0x18, "none", 0, 1],
  Ldc_I4_3: [0x19, "none", 0, 1],
  Ldc_I4_4: [0x1a, "none", 0, 1],
  Ldc_I4_5: [0x1b, "none", 0, 1],
  Ldc_I4_6: [0x1c, "none", 0, 1],
  Ldc_I4_7: [0x1d, "none", 0, 1],
  Ldc_I4_8: [0x1e, "none", 0, 1],
  Ldc_I4_S: [0x1f, "int8", 0, 1],
  Ldc_I4: [0x20, "int32", 0, 1],
  Ldc_I8: [0x21, "int64", 0, 1],
  Ldc_R4: [0x22, "float32", 0, 1],
  Ldc_R8: [0x23, "float64", 0, 1],
  Dup: [0x25, "none", 1, 2],
  Pop: [0x26, "none", 1, 0],
  Jmp: [0x27, "method", 0, 0, "exit"],
  Call: [0x28, "method", null, null],
  Calli: [0x29, "signature", null, null],
  Ret: [0x2a, "none", null, 0, "exit"],
  Br_S: [0x2b, "shortBranch", 0, 0, "jump"],
  Brfalse_S: [0x2c, "shortBranch", 1, 0, "fork"],
  Brtrue_S: [0x2d, "shortBranch", 1, 0, "fork"],
  Beq_S: [0x2e, "shortBranch", 2, 0, "fork"],
  Bge_S: [0x2f, "shortBranch", 2, 0, "fork"],
  Bgt_S: [0x30, "shortBranch", 2, 0, "fork"],
  Ble_S: [0x31, "shortBranch", 2, 0, "fork"],
  Blt_S: [0x32, "shortBranch", 2, 0, "fork"],
  Bne_Un_S: [0x33, "shortBranch", 2, 0, "fork"],
  Bge_Un_S: [0x34, "shortBranch", 2, 0, "fork"],
  Bgt_Un_S: [0x35, "shortBranch", 2, 0, "fork"],
  Ble_Un_S: [0x36, "shortBranch", 2, 0, "fork"],
  Blt_Un_S: [0x37, "shortBranch", 2, 0, "fork"],
  Br: [0x38, "branch", 0, 0, "jump"],
  Brfalse: [0x39, "branch", 1, 0, "fork"],
  Brtrue: [0x3a, "branch", 1, 0, "fork"],
  Beq: [0x3b, "branch", 2, 0, "fork"],
  Bge: [0x3c, "branch", 2, 0, "fork"],
  Bgt: [0x3d, "branch", 2, 0, "fork"],
  Ble: [0x3e, "branch", 2, 0, "fork"],
  Blt: [0x3f, "branch", 2, 0, "fork"],
  Bne_Un: [0x40, "branch", 2, 0, "fork"],
  Bge_Un: [0x41, "branch", 2, 0, "fork"],
  Bgt_Un: [0x42, "branch", 2, 0, "fork"],
  Ble_Un: [0x43, "branch", 2, 0, "fork"],
  Blt_Un: [0x44, "branch", 2, 0, "fork"],
  Switch: [0x45, "switch", 1, 0, "fork"],
  Ldind_I1: [0x46, "none", 1, 1],
  Ldind_U1: [0x47, "none", 1, 1],
  Ldind_I2: [0x48, "none", 1, 1],
  Ldind_U2: [0x49, "none", 1, 1],
  Ldind_I4: [0x4a, "none", 1, 1],
  Ldind_U4: [0x4b, "none", 1, 1],
  Ldind_I8: [0x4c, "none", 1, 1],
  Ldind_I: [0x4d, "none", 1, 1],
  Ldind_R4: [0x4e, "none", 1, 1],
  Ldind_R8: [0x4f, "none", 1, 1],
  Ldind_Ref: [0x50, "none", 1, 1],
  Stind_Ref: [0x51, "none", 2, 0],
  Stind_I1: [0x52, "none", 2, 0],
  Stind_I2: [0x53, "none", 2, 0],
  Stind_I4: [0x54, "none", 2, 0],
  Stind_I8: [0x55, "none", 2, 0],
  Stind_R4: [0x56, "none", 2, 0],
  Stind_R8: [0x57, "none", 2, 0],
  Add: [0x58, "none", 2, 1],
  Sub: [0x59, "none", 2, 1],
  Mul: [0x5a, "none", 2, 1],
  Div: [0x5b, "none", 2, 1],
  Div_Un: [0x5c, "none", 2, 1],
  Rem: [0x5d, "none", 2, 1],
  Rem_Un: [0x5e, "none", 2, 1],
  And: [0x5f, "none", 2, 1],
  Or: [0x60, "none", 2, 1],
  Xor: [0x61, "none", 2, 1],
  Shl: [0x62, "none", 2, 1],
  Shr: [0x63, "none", 2, 1],
  Shr_Un: [0x64, "none", 2, 1],
  Neg: [0x65, "none", 1, 1],
  Not: [0x66, "none", 1, 1],
  Conv_I1: [0x67, "none", 1, 1],
  Conv_I2: [0x68, "none", 1, 1],
  Conv_I4: [0x69, "none", 1, 1],
  Conv_I8: [0x6a, "none", 1, 1],
  Conv_R4: [0x6b, "none", 1, 1],
  Conv_R8: [0x6c, "none", 1, 1],
  Conv_U4: [0x6d, "none", 1, 1],
  Conv_U8: [0x6e, "none", 1, 1],
  Callvirt: [0x6f, "method", null, null],
  Cpobj: [0x70, "type", 2, 0],
  Ldobj: [0x71, "type", 1, 1],
  Ldstr: [0x72, "string", 0, 1],
  Newobj: [0x73, "method", null, 1],
  Castclass: [0x74, "type", 1, 1],
  Isinst: [0x75, "type", 1, 1],
  Conv_R_Un: [0x76, "none", 1, 1],
  Unbox: [0x79, "type", 1, 1],
  Throw: [0x7a, "none", 1, 0, "exit"],
  Ldfld: [0x7b, "field", 1, 1],
  Ldflda: [0x7c, "field", 1, 1],
  Stfld: [0x7d, "field", 2, 0],
  Ldsfld: [0x7e, "field", 0, 1],
  Ldsflda: [0x7f, "field", 0, 1],
  Stsfld: [0x80, "field", 1, 0],
  Stobj: [0x81, "type", 2, 0],
  Conv_Ovf_I1_Un: [0x82, "none", 1, 1],
  Conv_Ovf_I2_Un: [0x83, "none", 1, 1],
  Conv_Ovf_I4_Un: [0x84, "none", 1, 1],
  Conv_Ovf_I8_Un: [0x85, "none", 1, 1],
  Conv_Ovf_U1_Un: [0x86, "none", 1, 1],
  Conv_Ovf_U2_Un: [0x87, "none", 1, 1],
  Conv_Ovf_U4_Un: [0x88, "none", 1, 1],
  Conv_Ovf_U8_Un: [0x89, "none", 1, 1],
  Conv_Ovf_I_Un: [0x8a, "none", 1, 1],
  Conv_Ovf_U_Un: [0x8b, "none", 1, 1],
  Box: [0x8c, "type", 1, 1],
  Newarr: [0x8d, "type", 1, 1],
  Ldlen: [0x8e, "none", 1, 1],
  Ldelema: [0x8f, "type", 2, 1],
  Ldelem_I1: [0x90, "none", 2, 1],
  Ldelem_U1: [0x91, "none", 2, 1],
  Ldelem_I2: [0x92, "none", 2, 1],
  Ldelem_U2: [0x93, "none", 2, 1],
  Ldelem_I4: [0x94, "none", 2, 1],
  Ldelem_U4: [0x95, "none", 2, 1],
  Ldelem_I8: [0x96, "none", 2, 1],
  Ldelem_I: [0x97, "none", 2, 1],
  Ldelem_R4: [0x98, "none", 2, 1],
  Ldelem_R8: [0x99, "none", 2, 1],
  Ldelem_Ref: [0x9a, "none", 2, 1],
  Stelem_I: [0x9b, "none", 3, 0],
  Stelem_I1: [0x9c, "none", 3, 0],
  Stelem_I2: [0x9d, "none", 3, 0],
  Stelem_I4: [0x9e, "none", 3, 0],
  Stelem_I8: [0x9f, "none", 3, 0],
  Stelem_R4: [0xa0, "none", 3, 0],
  Stelem_R8: [0xa1, "none", 3, 0],
  Stelem_Ref: [0xa2, "none", 3, 0],
  Ldelem: [0xa3, "type", 2, 1],
  Stelem: [0xa4, "type", 3, 0],
  Unbox_Any: [0xa5, "type", 1, 1],
  Conv_Ovf_I1: [0xb3, "none", 1, 1],
  Conv_Ovf_U1: [0xb4, "none", 1, 1],
  Conv_Ovf_I2: [0xb5, "none", 1, 1],
  Conv_Ovf_U2: [0xb6, "none", 1, 1],
  Conv_Ovf_I4: [0xb7, "none", 1, 1],
  Conv_Ovf_U4: [0xb8, "none", 1, 1],
  Conv_Ovf_I8: [0xb9, "none", 1, 1],
  Conv_Ovf_U8: [0xba, "none", 1, 1],
  Refanyval: [0xc2, "type", 1, 1],
  Ckfinite: [0xc3, "none", 1, 1],
  Mkrefany: [0xc6, "type", 1, 1],
  Ldtoken: [0xd0, "token", 0, 1],
  Conv_U2: [0xd1, "none", 1, 1],
  Conv_U1: [0xd2, "none", 1, 1],
  Conv_I: [0xd3, "none", 1, 1],
  Conv_Ovf_I: [0xd4, "none", 1, 1],
  Conv_Ovf_U: [0xd5, "none", 1, 1],
  Add_Ovf: [0xd6, "none", 2, 1],
  Add_Ovf_Un: [0xd7, "none", 2, 1],
  Mul_Ovf: [0xd8, "none", 2, 1],
  Mul_Ovf_Un: [0xd9, "none", 2, 1],
  Sub_Ovf: [0xda, "none", 2, 1],
  Sub_Ovf_Un: [0xdb, "none", 2, 1],
  Endfinally: [0xdc, "none", 0, 0, "exit"],
  Leave: [0xdd, "branch", 0, 0, "leave"],
  Leave_S: [0xde, "shortBranch", 0, 0, "leave"],
  Stind_I: [0xdf, "none", 2, 0],
  Conv_U: [0xe0, "none", 1, 1],
  Arglist: [0xfe00, "none", 0, 1],
  Ceq: [0xfe01, "none", 2, 1],
  Cgt: [0xfe02, "none", 2, 1],
  Cgt_Un: [0xfe03, "none", 2, 1],
  Clt: [0xfe04, "none", 2, 1],
  Clt_Un: [0xfe05, "none", 2, 1],
  Ldftn: [0xfe06, "method", 0, 1],
  Ldvirtftn: [0xfe07, "method", 1, 1],
  Ldarg: [0xfe09, "argument", 0, 1],
  Ldarga: [0xfe0a, "argument", 0, 1],
  Starg: [0xfe0b, "argument", 1, 0],
  Ldloc: [0xfe0c, "local", 0, 1],
  Ldloca: [0xfe0d, "local", 0, 1],
  Stloc: [0xfe0e, "local", 1, 0],
  Localloc: [0xfe0f, "none", 1, 1],
  Endfilter: [0xfe11, "none", 1, 0, "exit"],
  Unaligned: [0xfe12, "uint8", 0, 0, "prefix"],
  Volatile: [0xfe13, "none", 0, 0, "prefix"],
  Tailcall: [0xfe14, "none", 0, 0, "prefix"],
  Initobj: [0xfe15, "type", 1, 0],
  Constrained: [0xfe16, "type", 0, 0, "prefix"],
  Cpblk: [0xfe17, "none", 3, 0],
  Initblk: [0xfe18, "none", 3, 0],
  No: [0xfe19, "uint8", 0, 0, "prefix"],
  Rethrow: [0xfe1a, "none", 0, 0, "exit"],
  Sizeof: [0xfe1c, "type", 0, 1],
  Refanytype: [0xfe1d, "none", 1, 1],
  Readonly: [0xfe1e, "none", 0, 0, "prefix"],
} as const satisfies Record<string, Definition>;

export type OpCodeName = keyof typeof definitions;

let opCodeCount = 0;

/** Every instruction, under the name that System.Reflection.Emit gives it. */
export const OpCodes = mapValues<OpCodeName, Definition, OpCode>(definitions, (definition, key) => {
  const [value, operand, pops, pushes, flow = "next"] = definition;
  const stem = key === "Tailcall" ? "tail" : key.toLowerCase().replaceAll("_", ".");
  const size = value > 0xff ? 2 : 1;
  return {
    name: flow === "prefix" ? `${stem}.` : stem,
    value,
    size,
    operand,
    pops,
    pushes,
    flow,
    ordinal: opCodeCount++,
    fullSize: size + operandSizes[operand],
    fallsThrough: flow === "next" || flow === "prefix" || flow === "fork",
    builtInIndex: /^(ldarg|ldloc|stloc)\.\d$/.test(stem) ? Number(stem.at(-1)) : undefined,
  };
}) as { readonly [Name in OpCodeName]: OpCode<(typeof definitions)[Name][1]> };

export const twoByteLead = 0xfe;

export const opCodeList: readonly OpCode[] = Object.values(OpCodes);

export const opCodesByValue: ReadonlyMap<number, OpCode> = new Map(opCodeList.map((op) => [op.value, op]));

/** A function of opcodes whose answers are worked out once, and then cost no more than reading an array. */
export function perOpCode<T>(compute: (opcode: OpCode) => T): (opcode: OpCode) => T {
  const answers = new Array<T | undefined>(opCodeList.length);
  return (opcode) => (answers[opcode.ordinal] ??= compute(opcode));
}

/** The form of an instruction with the wide operand: `br` for `br.s`. Any other is its own long form. */
export const longFormOf = perOpCode((opcode) => opCodeList.find(({ name }) => `${name}.s` === opcode.name) ?? opcode);
