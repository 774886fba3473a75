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

export type Flow = "next" | "prefix" | "jump" | "fork" | "leave" | "exit";

/** One of the instructions of ECMA-335 partition III. */
export interface OpCode<Kind extends OperandKind = OperandKind> {
  /** As an assembler spells it: `ldarg.0`. */
  readonly name: string;
  /** Its encoding. One of two bytes has 0xfe as the higher. */
  readonly value: number;
  /** In bytes, without the operand. */
  readonly size: 1 | 2;
  /** What follows it in the code, and so what `emit` takes with it. */
  readonly operand: Kind;
  /** How many values it takes from the stack; null where a signature decides. */
  readonly pops: number | null;
  /** How many values it leaves on the stack; null where a signature decides. */
  readonly pushes: number | null;
  /** Where control goes next: a `fork` may branch or fall through, and an `exit` ends the method or its block. */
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

// An editor shows a comment only if it comes before its row. Operands are named from the deepest on the stack.
// biome-ignore format: a table
const definitions = {
  /** Does nothing. */                                          Nop: [0x00, "none", 0, 0],
  /** Stops in an attached debugger. */                         Break: [0x01, "none", 0, 0],
  /** Pushes argument 0, which is `this` if there is one. */    Ldarg_0: [0x02, "none", 0, 1],
  /** Pushes argument 1. */                                     Ldarg_1: [0x03, "none", 0, 1],
  /** Pushes argument 2. */                                     Ldarg_2: [0x04, "none", 0, 1],
  /** Pushes argument 3. */                                     Ldarg_3: [0x05, "none", 0, 1],
  /** Pushes local 0. */                                        Ldloc_0: [0x06, "none", 0, 1],
  /** Pushes local 1. */                                        Ldloc_1: [0x07, "none", 0, 1],
  /** Pushes local 2. */                                        Ldloc_2: [0x08, "none", 0, 1],
  /** Pushes local 3. */                                        Ldloc_3: [0x09, "none", 0, 1],
  /** Pops into local 0. */                                     Stloc_0: [0x0a, "none", 1, 0],
  /** Pops into local 1. */                                     Stloc_1: [0x0b, "none", 1, 0],
  /** Pops into local 2. */                                     Stloc_2: [0x0c, "none", 1, 0],
  /** Pops into local 3. */                                     Stloc_3: [0x0d, "none", 1, 0],
  /** As `Ldarg`, with a one-byte index. */                     Ldarg_S: [0x0e, "shortArgument", 0, 1],
  /** As `Ldarga`, with a one-byte index. */                    Ldarga_S: [0x0f, "shortArgument", 0, 1],
  /** As `Starg`, with a one-byte index. */                     Starg_S: [0x10, "shortArgument", 1, 0],
  /** As `Ldloc`, with a one-byte index. */                     Ldloc_S: [0x11, "shortLocal", 0, 1],
  /** As `Ldloca`, with a one-byte index. */                    Ldloca_S: [0x12, "shortLocal", 0, 1],
  /** As `Stloc`, with a one-byte index. */                     Stloc_S: [0x13, "shortLocal", 1, 0],
  /** Pushes null. */                                           Ldnull: [0x14, "none", 0, 1],
  /** Pushes the int -1. */                                     Ldc_I4_M1: [0x15, "none", 0, 1],
  /** Pushes the int 0. */                                      Ldc_I4_0: [0x16, "none", 0, 1],
  /** Pushes the int 1. */                                      Ldc_I4_1: [0x17, "none", 0, 1],
  /** Pushes the int 2. */                                      Ldc_I4_2: [0x18, "none", 0, 1],
  /** Pushes the int 3. */                                      Ldc_I4_3: [0x19, "none", 0, 1],
  /** Pushes the int 4. */                                      Ldc_I4_4: [0x1a, "none", 0, 1],
  /** Pushes the int 5. */                                      Ldc_I4_5: [0x1b, "none", 0, 1],
  /** Pushes the int 6. */                                      Ldc_I4_6: [0x1c, "none", 0, 1],
  /** Pushes the int 7. */                                      Ldc_I4_7: [0x1d, "none", 0, 1],
  /** Pushes the int 8. */                                      Ldc_I4_8: [0x1e, "none", 0, 1],
  /** Pushes an int from -128 to 127. */                        Ldc_I4_S: [0x1f, "int8", 0, 1],
  /** Pushes an int. */                                         Ldc_I4: [0x20, "int32", 0, 1],
  /** Pushes a long. */                                         Ldc_I8: [0x21, "int64", 0, 1],
  /** Pushes a float. */                                        Ldc_R4: [0x22, "float32", 0, 1],
  /** Pushes a double. */                                       Ldc_R8: [0x23, "float64", 0, 1],
  /** Pushes the top value again. */                            Dup: [0x25, "none", 1, 2],
  /** Drops the top value. */                                   Pop: [0x26, "none", 1, 0],
  /** Leaves for a method, with the same arguments. */          Jmp: [0x27, "method", 0, 0, "exit"],
  /** Calls this very method, overridden or not. */             Call: [0x28, "method", null, null],
  /** Calls through a pointer. Use `emitCalli`. */              Calli: [0x29, "signature", null, null],
  /** Returns, with the only value on the stack, if any. */     Ret: [0x2a, "none", null, 0, "exit"],
  /** As `Br`, with a one-byte offset. */                       Br_S: [0x2b, "shortBranch", 0, 0, "jump"],
  /** As `Brfalse`, with a one-byte offset. */                  Brfalse_S: [0x2c, "shortBranch", 1, 0, "fork"],
  /** As `Brtrue`, with a one-byte offset. */                   Brtrue_S: [0x2d, "shortBranch", 1, 0, "fork"],
  /** As `Beq`, with a one-byte offset. */                      Beq_S: [0x2e, "shortBranch", 2, 0, "fork"],
  /** As `Bge`, with a one-byte offset. */                      Bge_S: [0x2f, "shortBranch", 2, 0, "fork"],
  /** As `Bgt`, with a one-byte offset. */                      Bgt_S: [0x30, "shortBranch", 2, 0, "fork"],
  /** As `Ble`, with a one-byte offset. */                      Ble_S: [0x31, "shortBranch", 2, 0, "fork"],
  /** As `Blt`, with a one-byte offset. */                      Blt_S: [0x32, "shortBranch", 2, 0, "fork"],
  /** As `Bne_Un`, with a one-byte offset. */                   Bne_Un_S: [0x33, "shortBranch", 2, 0, "fork"],
  /** As `Bge_Un`, with a one-byte offset. */                   Bge_Un_S: [0x34, "shortBranch", 2, 0, "fork"],
  /** As `Bgt_Un`, with a one-byte offset. */                   Bgt_Un_S: [0x35, "shortBranch", 2, 0, "fork"],
  /** As `Ble_Un`, with a one-byte offset. */                   Ble_Un_S: [0x36, "shortBranch", 2, 0, "fork"],
  /** As `Blt_Un`, with a one-byte offset. */                   Blt_Un_S: [0x37, "shortBranch", 2, 0, "fork"],
  /** Branches always. */                                       Br: [0x38, "branch", 0, 0, "jump"],
  /** Branches on zero or null. */                              Brfalse: [0x39, "branch", 1, 0, "fork"],
  /** Branches unless zero or null. */                          Brtrue: [0x3a, "branch", 1, 0, "fork"],
  /** Branches if a == b. */                                    Beq: [0x3b, "branch", 2, 0, "fork"],
  /** Branches if a >= b. */                                    Bge: [0x3c, "branch", 2, 0, "fork"],
  /** Branches if a > b. */                                     Bgt: [0x3d, "branch", 2, 0, "fork"],
  /** Branches if a <= b. */                                    Ble: [0x3e, "branch", 2, 0, "fork"],
  /** Branches if a < b. */                                     Blt: [0x3f, "branch", 2, 0, "fork"],
  /** Branches if a != b, or on NaN. */                         Bne_Un: [0x40, "branch", 2, 0, "fork"],
  /** Branches if a >= b, unsigned, or on NaN. */               Bge_Un: [0x41, "branch", 2, 0, "fork"],
  /** Branches if a > b, unsigned, or on NaN. */                Bgt_Un: [0x42, "branch", 2, 0, "fork"],
  /** Branches if a <= b, unsigned, or on NaN. */               Ble_Un: [0x43, "branch", 2, 0, "fork"],
  /** Branches if a < b, unsigned, or on NaN. */                Blt_Un: [0x44, "branch", 2, 0, "fork"],
  /** Branches by index; past the end, goes on. */              Switch: [0x45, "switch", 1, 0, "fork"],
  /** Reads an sbyte at an address. */                          Ldind_I1: [0x46, "none", 1, 1],
  /** Reads a byte at an address. */                            Ldind_U1: [0x47, "none", 1, 1],
  /** Reads a short at an address. */                           Ldind_I2: [0x48, "none", 1, 1],
  /** Reads a ushort at an address. */                          Ldind_U2: [0x49, "none", 1, 1],
  /** Reads an int at an address. */                            Ldind_I4: [0x4a, "none", 1, 1],
  /** Reads a uint at an address. */                            Ldind_U4: [0x4b, "none", 1, 1],
  /** Reads a long at an address. */                            Ldind_I8: [0x4c, "none", 1, 1],
  /** Reads a nint at an address. */                            Ldind_I: [0x4d, "none", 1, 1],
  /** Reads a float at an address. */                           Ldind_R4: [0x4e, "none", 1, 1],
  /** Reads a double at an address. */                          Ldind_R8: [0x4f, "none", 1, 1],
  /** Reads an object at an address. */                         Ldind_Ref: [0x50, "none", 1, 1],
  /** Writes an object: address, value. */                      Stind_Ref: [0x51, "none", 2, 0],
  /** Writes an sbyte: address, value. */                       Stind_I1: [0x52, "none", 2, 0],
  /** Writes a short: address, value. */                        Stind_I2: [0x53, "none", 2, 0],
  /** Writes an int: address, value. */                         Stind_I4: [0x54, "none", 2, 0],
  /** Writes a long: address, value. */                         Stind_I8: [0x55, "none", 2, 0],
  /** Writes a float: address, value. */                        Stind_R4: [0x56, "none", 2, 0],
  /** Writes a double: address, value. */                       Stind_R8: [0x57, "none", 2, 0],
  /** a + b, wrapping around. */                                Add: [0x58, "none", 2, 1],
  /** a - b, wrapping around. */                                Sub: [0x59, "none", 2, 1],
  /** a * b, wrapping around. */                                Mul: [0x5a, "none", 2, 1],
  /** a / b. Integers round toward zero. */                     Div: [0x5b, "none", 2, 1],
  /** a / b, unsigned. */                                       Div_Un: [0x5c, "none", 2, 1],
  /** a % b, with the sign of a. */                             Rem: [0x5d, "none", 2, 1],
  /** a % b, unsigned. */                                       Rem_Un: [0x5e, "none", 2, 1],
  /** a & b. */                                                 And: [0x5f, "none", 2, 1],
  /** a | b. */                                                 Or: [0x60, "none", 2, 1],
  /** a ^ b. */                                                 Xor: [0x61, "none", 2, 1],
  /** a << b, where b must be less than the width. */           Shl: [0x62, "none", 2, 1],
  /** a >> b, keeping the sign. */                              Shr: [0x63, "none", 2, 1],
  /** a >>> b, filling with zeros. */                           Shr_Un: [0x64, "none", 2, 1],
  /** -a, wrapping around. */                                   Neg: [0x65, "none", 1, 1],
  /** ~a. For `!a`, use `Ceq` with 0. */                        Not: [0x66, "none", 1, 1],
  /** Converts to sbyte, unchecked. */                          Conv_I1: [0x67, "none", 1, 1],
  /** Converts to short, unchecked. */                          Conv_I2: [0x68, "none", 1, 1],
  /** Converts to int, unchecked. */                            Conv_I4: [0x69, "none", 1, 1],
  /** Converts to long, unchecked. */                           Conv_I8: [0x6a, "none", 1, 1],
  /** Converts to float. */                                     Conv_R4: [0x6b, "none", 1, 1],
  /** Converts to double. */                                    Conv_R8: [0x6c, "none", 1, 1],
  /** Converts to uint, unchecked. */                           Conv_U4: [0x6d, "none", 1, 1],
  /** Converts to ulong, unchecked. */                          Conv_U8: [0x6e, "none", 1, 1],
  /** Calls the object's override. Null throws. */              Callvirt: [0x6f, "method", null, null],
  /** Copies a value from one address to another. */            Cpobj: [0x70, "type", 2, 0],
  /** Reads a value of any type at an address. */               Ldobj: [0x71, "type", 1, 1],
  /** Pushes an interned string. */                             Ldstr: [0x72, "string", 0, 1],
  /** Makes an object or a struct by a constructor. */          Newobj: [0x73, "method", null, 1],
  /** Casts a reference, or throws. */                          Castclass: [0x74, "type", 1, 1],
  /** Casts a reference, or gives null. */                      Isinst: [0x75, "type", 1, 1],
  /** Converts an unsigned integer to floating point. */        Conv_R_Un: [0x76, "none", 1, 1],
  /** Gives the address of the value in a box. */               Unbox: [0x79, "type", 1, 1],
  /** Throws the object on the stack. */                        Throw: [0x7a, "none", 1, 0, "exit"],
  /** Reads an instance field. */                               Ldfld: [0x7b, "field", 1, 1],
  /** Gives an instance field's address. */                     Ldflda: [0x7c, "field", 1, 1],
  /** Writes an instance field: object, value. */               Stfld: [0x7d, "field", 2, 0],
  /** Reads a static field. */                                  Ldsfld: [0x7e, "field", 0, 1],
  /** Pushes a static field's address. */                       Ldsflda: [0x7f, "field", 0, 1],
  /** Pops into a static field. */                              Stsfld: [0x80, "field", 1, 0],
  /** Writes a value of any type: address, value. */            Stobj: [0x81, "type", 2, 0],
  /** Converts unsigned to sbyte. Overflow throws. */           Conv_Ovf_I1_Un: [0x82, "none", 1, 1],
  /** Converts unsigned to short. Overflow throws. */           Conv_Ovf_I2_Un: [0x83, "none", 1, 1],
  /** Converts unsigned to int. Overflow throws. */             Conv_Ovf_I4_Un: [0x84, "none", 1, 1],
  /** Converts unsigned to long. Overflow throws. */            Conv_Ovf_I8_Un: [0x85, "none", 1, 1],
  /** Converts unsigned to byte. Overflow throws. */            Conv_Ovf_U1_Un: [0x86, "none", 1, 1],
  /** Converts unsigned to ushort. Overflow throws. */          Conv_Ovf_U2_Un: [0x87, "none", 1, 1],
  /** Converts unsigned to uint. Overflow throws. */            Conv_Ovf_U4_Un: [0x88, "none", 1, 1],
  /** Converts unsigned to ulong. Overflow throws. */           Conv_Ovf_U8_Un: [0x89, "none", 1, 1],
  /** Converts unsigned to nint. Overflow throws. */            Conv_Ovf_I_Un: [0x8a, "none", 1, 1],
  /** Converts unsigned to nuint. Overflow throws. */           Conv_Ovf_U_Un: [0x8b, "none", 1, 1],
  /** Copies a value to the heap, as an object. */              Box: [0x8c, "type", 1, 1],
  /** Makes an array of this element type, by length. */        Newarr: [0x8d, "type", 1, 1],
  /** Gives an array's length, as a nuint. */                   Ldlen: [0x8e, "none", 1, 1],
  /** Gives an element's address: array, index. */              Ldelema: [0x8f, "type", 2, 1],
  /** Reads an sbyte: array, index. */                          Ldelem_I1: [0x90, "none", 2, 1],
  /** Reads a byte: array, index. */                            Ldelem_U1: [0x91, "none", 2, 1],
  /** Reads a short: array, index. */                           Ldelem_I2: [0x92, "none", 2, 1],
  /** Reads a ushort: array, index. */                          Ldelem_U2: [0x93, "none", 2, 1],
  /** Reads an int: array, index. */                            Ldelem_I4: [0x94, "none", 2, 1],
  /** Reads a uint: array, index. */                            Ldelem_U4: [0x95, "none", 2, 1],
  /** Reads a long: array, index. */                            Ldelem_I8: [0x96, "none", 2, 1],
  /** Reads a nint: array, index. */                            Ldelem_I: [0x97, "none", 2, 1],
  /** Reads a float: array, index. */                           Ldelem_R4: [0x98, "none", 2, 1],
  /** Reads a double: array, index. */                          Ldelem_R8: [0x99, "none", 2, 1],
  /** Reads an object: array, index. */                         Ldelem_Ref: [0x9a, "none", 2, 1],
  /** Writes a nint: array, index, value. */                    Stelem_I: [0x9b, "none", 3, 0],
  /** Writes an sbyte: array, index, value. */                  Stelem_I1: [0x9c, "none", 3, 0],
  /** Writes a short: array, index, value. */                   Stelem_I2: [0x9d, "none", 3, 0],
  /** Writes an int: array, index, value. */                    Stelem_I4: [0x9e, "none", 3, 0],
  /** Writes a long: array, index, value. */                    Stelem_I8: [0x9f, "none", 3, 0],
  /** Writes a float: array, index, value. */                   Stelem_R4: [0xa0, "none", 3, 0],
  /** Writes a double: array, index, value. */                  Stelem_R8: [0xa1, "none", 3, 0],
  /** Writes an object: array, index, value. */                 Stelem_Ref: [0xa2, "none", 3, 0],
  /** Reads an element of any type: array, index. */            Ldelem: [0xa3, "type", 2, 1],
  /** Writes any element: array, index, value. */               Stelem: [0xa4, "type", 3, 0],
  /** Copies a value out of its box, or casts. */               Unbox_Any: [0xa5, "type", 1, 1],
  /** Converts to sbyte. Overflow throws. */                    Conv_Ovf_I1: [0xb3, "none", 1, 1],
  /** Converts to byte. Overflow throws. */                     Conv_Ovf_U1: [0xb4, "none", 1, 1],
  /** Converts to short. Overflow throws. */                    Conv_Ovf_I2: [0xb5, "none", 1, 1],
  /** Converts to ushort. Overflow throws. */                   Conv_Ovf_U2: [0xb6, "none", 1, 1],
  /** Converts to int. Overflow throws. */                      Conv_Ovf_I4: [0xb7, "none", 1, 1],
  /** Converts to uint. Overflow throws. */                     Conv_Ovf_U4: [0xb8, "none", 1, 1],
  /** Converts to long. Overflow throws. */                     Conv_Ovf_I8: [0xb9, "none", 1, 1],
  /** Converts to ulong. Overflow throws. */                    Conv_Ovf_U8: [0xba, "none", 1, 1],
  /** Gives the address in a TypedReference. */                 Refanyval: [0xc2, "type", 1, 1],
  /** Throws on NaN or an infinity, and keeps others. */        Ckfinite: [0xc3, "none", 1, 1],
  /** Makes a TypedReference of an address. */                  Mkrefany: [0xc6, "type", 1, 1],
  /** Pushes the handle of a type, field or method. */          Ldtoken: [0xd0, "token", 0, 1],
  /** Converts to ushort, unchecked. */                         Conv_U2: [0xd1, "none", 1, 1],
  /** Converts to byte, unchecked. */                           Conv_U1: [0xd2, "none", 1, 1],
  /** Converts to nint, unchecked. */                           Conv_I: [0xd3, "none", 1, 1],
  /** Converts to nint. Overflow throws. */                     Conv_Ovf_I: [0xd4, "none", 1, 1],
  /** Converts to nuint. Overflow throws. */                    Conv_Ovf_U: [0xd5, "none", 1, 1],
  /** a + b. Overflow throws. */                                Add_Ovf: [0xd6, "none", 2, 1],
  /** a + b, unsigned. Overflow throws. */                      Add_Ovf_Un: [0xd7, "none", 2, 1],
  /** a * b. Overflow throws. */                                Mul_Ovf: [0xd8, "none", 2, 1],
  /** a * b, unsigned. Overflow throws. */                      Mul_Ovf_Un: [0xd9, "none", 2, 1],
  /** a - b. Overflow throws. */                                Sub_Ovf: [0xda, "none", 2, 1],
  /** a - b, unsigned. Overflow throws. */                      Sub_Ovf_Un: [0xdb, "none", 2, 1],
  /** Ends a finally or a fault block. */                       Endfinally: [0xdc, "none", 0, 0, "exit"],
  /** Branches out of a try or catch, through finallys. */      Leave: [0xdd, "branch", 0, 0, "leave"],
  /** As `Leave`, with a one-byte offset. */                    Leave_S: [0xde, "shortBranch", 0, 0, "leave"],
  /** Writes a nint: address, value. */                         Stind_I: [0xdf, "none", 2, 0],
  /** Converts to nuint, unchecked. */                          Conv_U: [0xe0, "none", 1, 1],
  /** Pushes the handle of a vararg call's extras. */           Arglist: [0xfe00, "none", 0, 1],
  /** 1 if a == b, and otherwise 0. */                          Ceq: [0xfe01, "none", 2, 1],
  /** 1 if a > b, and otherwise 0. */                           Cgt: [0xfe02, "none", 2, 1],
  /** As `Cgt`, but unsigned, and 1 on NaN. */                  Cgt_Un: [0xfe03, "none", 2, 1],
  /** 1 if a < b, and otherwise 0. */                           Clt: [0xfe04, "none", 2, 1],
  /** As `Clt`, but unsigned, and 1 on NaN. */                  Clt_Un: [0xfe05, "none", 2, 1],
  /** Pushes a pointer to a method. */                          Ldftn: [0xfe06, "method", 0, 1],
  /** Gives a pointer to an object's override. */               Ldvirtftn: [0xfe07, "method", 1, 1],
  /** Pushes an argument. `this` is argument 0. */              Ldarg: [0xfe09, "argument", 0, 1],
  /** Pushes an argument's address. */                          Ldarga: [0xfe0a, "argument", 0, 1],
  /** Pops into an argument. */                                 Starg: [0xfe0b, "argument", 1, 0],
  /** Pushes a local. */                                        Ldloc: [0xfe0c, "local", 0, 1],
  /** Pushes a local's address. */                              Ldloca: [0xfe0d, "local", 0, 1],
  /** Pops into a local. */                                     Stloc: [0xfe0e, "local", 1, 0],
  /** Allocates bytes, as C#'s `stackalloc`. */                 Localloc: [0xfe0f, "none", 1, 1],
  /** Ends a filter: 1 handles the exception, 0 does not. */    Endfilter: [0xfe11, "none", 1, 0, "exit"],
  /** The next address may be aligned to just 1, 2 or 4. */     Unaligned: [0xfe12, "uint8", 0, 0, "prefix"],
  /** The next access is not cached or reordered. */            Volatile: [0xfe13, "none", 0, 0, "prefix"],
  /** The next call takes this method's frame. */               Tailcall: [0xfe14, "none", 0, 0, "prefix"],
  /** Zeroes the value at an address. */                        Initobj: [0xfe15, "type", 1, 0],
  /** The next call is on this type, boxing only if it must. */ Constrained: [0xfe16, "type", 0, 0, "prefix"],
  /** Copies bytes: to, from, count. */                         Cpblk: [0xfe17, "none", 3, 0],
  /** Fills bytes: address, value, count. */                    Initblk: [0xfe18, "none", 3, 0],
  /** The next may skip checks. .NET does not run this. */      No: [0xfe19, "uint8", 0, 0, "prefix"],
  /** In a catch, throws on with the same stack trace. */       Rethrow: [0xfe1a, "none", 0, 0, "exit"],
  /** Pushes a type's size in bytes. */                         Sizeof: [0xfe1c, "type", 0, 1],
  /** Gives the type handle in a TypedReference. */             Refanytype: [0xfe1d, "none", 1, 1],
  /** The next `Ldelema` skips its check of the type. */        Readonly: [0xfe1e, "none", 0, 0, "prefix"],
} as const satisfies Record<string, Definition>;

type OpCodeName = keyof typeof definitions;

let opCodeCount = 0;

// Only a type that is mapped over `keyof` itself, and not over an alias, keeps the rows' comments.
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
}) as { readonly [Name in keyof typeof definitions]: OpCode<(typeof definitions)[Name][1]> };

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
