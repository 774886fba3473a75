import type { Expression } from "../../expressions/expression.ts";
import { isReal } from "../../expressions/type-rules.ts";
import { OpCodes as Op, type OpCode } from "../../spec/opcodes.ts";
import type { Type } from "../../types/type.ts";
import { isUnsigned } from "./conversions.ts";

/** An operation on each kind of operand. The `.un` forms compare integers without sign, and are true for a NaN. */
type Choice = readonly [signed: OpCode, unsigned?: OpCode, real?: OpCode];

export function opcodeFor(choice: Choice, operandType: Type): OpCode {
  if (choice.length === 1) return choice[0];
  return (isReal(operandType) ? choice[2] : isUnsigned(operandType) ? choice[1] : undefined) ?? choice[0];
}

interface Operator {
  readonly opcode: Choice;
  /** How a result that has left the range of a narrow integer is brought back. */
  readonly narrowing?: "wrapping" | "checked";
  /** Whether the opcode gives the opposite answer. */
  readonly isNegated?: boolean;
  /** For a comparison, the branch that is taken if it holds, and the one that is taken if it does not. */
  readonly branches?: readonly [Choice, Choice];
}

// biome-ignore format: a table
export const operators = new Map<Expression["nodeType"], Operator>([
  ["Add", { opcode: [Op.Add], narrowing: "wrapping" }],
  ["AddChecked", { opcode: [Op.Add_Ovf, Op.Add_Ovf_Un, Op.Add], narrowing: "checked" }],
  ["Subtract", { opcode: [Op.Sub], narrowing: "wrapping" }],
  ["SubtractChecked", { opcode: [Op.Sub_Ovf, Op.Sub_Ovf_Un, Op.Sub], narrowing: "checked" }],
  ["Multiply", { opcode: [Op.Mul], narrowing: "wrapping" }],
  ["MultiplyChecked", { opcode: [Op.Mul_Ovf, Op.Mul_Ovf_Un, Op.Mul], narrowing: "checked" }],
  ["Divide", { opcode: [Op.Div, Op.Div_Un], narrowing: "wrapping" }],
  ["Modulo", { opcode: [Op.Rem, Op.Rem_Un] }],
  ["And", { opcode: [Op.And] }],
  ["Or", { opcode: [Op.Or] }],
  ["ExclusiveOr", { opcode: [Op.Xor] }],
  ["LeftShift", { opcode: [Op.Shl], narrowing: "wrapping" }],
  ["RightShift", { opcode: [Op.Shr, Op.Shr_Un] }],
  ["Equal", { opcode: [Op.Ceq], branches: [[Op.Beq_S], [Op.Bne_Un_S]] }],
  ["NotEqual", { opcode: [Op.Ceq], isNegated: true, branches: [[Op.Bne_Un_S], [Op.Beq_S]] }],
  ["LessThan", { opcode: [Op.Clt, Op.Clt_Un], branches: [[Op.Blt_S, Op.Blt_Un_S], [Op.Bge_S, Op.Bge_Un_S, Op.Bge_Un_S]] }],
  ["GreaterThan", { opcode: [Op.Cgt, Op.Cgt_Un], branches: [[Op.Bgt_S, Op.Bgt_Un_S], [Op.Ble_S, Op.Ble_Un_S, Op.Ble_Un_S]] }],
  ["LessThanOrEqual", { opcode: [Op.Cgt, Op.Cgt_Un, Op.Cgt_Un], isNegated: true, branches: [[Op.Ble_S, Op.Ble_Un_S], [Op.Bgt_S, Op.Bgt_Un_S, Op.Bgt_Un_S]] }],
  ["GreaterThanOrEqual", { opcode: [Op.Clt, Op.Clt_Un, Op.Clt_Un], isNegated: true, branches: [[Op.Bge_S, Op.Bge_Un_S], [Op.Blt_S, Op.Blt_Un_S, Op.Blt_Un_S]] }],
]);
