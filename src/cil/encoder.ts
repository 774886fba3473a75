import type { RawBody, RawClause } from "../image/method-body-format.ts";
import { twoByteLead } from "../spec/opcodes.ts";
import type { Token } from "../spec/tables.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import type { FieldInfo, MethodBase } from "../types/members.ts";
import { Type } from "../types/type.ts";
import type { CallSite, Instruction, Label, LocalVariable } from "./instruction.ts";
import type { ExceptionHandler, MethodBody } from "./method-body.ts";

/** Gives the tokens of the assembly that a body is going into. */
export interface TokenSource {
  string(text: string): Token;
  type(type: Type): Token;
  /** As `type`, except that a generic definition stands for itself, not for its instance over its own parameters. */
  openType(type: Type): Token;
  member(member: FieldInfo | MethodBase | CallSite): Token;
  locals(locals: readonly LocalVariable[]): Token;
}

export function encodeBody(body: MethodBody, tokens: TokenSource): RawBody {
  const code = new ByteWriter();
  for (const instruction of body.instructions) {
    const { opcode } = instruction;
    if (opcode.size === 2) code.u8(twoByteLead);
    encodeOperand(code.u8(opcode.value), instruction, tokens);
  }
  return {
    code: code.toBytes(),
    maxStack: body.maxStack,
    localsSignature: body.locals.length > 0 ? tokens.locals(body.locals) : 0,
    initLocals: body.initLocals,
    clauses: body.handlers.map((handler) => encodeHandler(handler, tokens)),
  };
}

function encodeOperand(code: ByteWriter, instruction: Instruction, tokens: TokenSource): ByteWriter {
  const { opcode, operand } = instruction;
  switch (opcode.operand) {
    case "none":
      return code;
    case "int8":
    case "uint8":
    case "shortArgument":
    case "shortLocal":
      return code.u8(operand as number);
    case "argument":
    case "local":
      return code.u16(operand as number);
    case "int32":
      return code.u32(operand as number);
    case "int64":
      return code.i64(operand as bigint);
    case "float32":
      return code.f32(operand as number);
    case "float64":
      return code.f64(operand as number);
    case "string":
      return code.u32(tokens.string(operand as string));
    case "type":
      return code.u32(tokens.type(operand as Type));
    case "field":
    case "method":
    case "signature":
    case "token":
      return code.u32(operand instanceof Type ? tokens.openType(operand) : tokens.member(operand as MethodBase));
    case "shortBranch":
      return code.u8(distance(instruction, operand as Label));
    case "branch":
      return code.u32(distance(instruction, operand as Label));
    case "switch":
      code.u32(instruction.targets.length);
      return instruction.targets.reduce((table, target) => table.u32(distance(instruction, target)), code);
  }
}

function distance(branch: Instruction, target: Label): number {
  return target.offset - branch.offset - branch.size;
}

function encodeHandler(handler: ExceptionHandler, tokens: TokenSource): RawClause {
  const { kind, tryStart, tryEnd, handlerStart, handlerEnd, filterStart, catchType } = handler;
  return {
    kind,
    tryOffset: tryStart.offset,
    tryLength: tryEnd.offset - tryStart.offset,
    handlerOffset: handlerStart.offset,
    handlerLength: handlerEnd.offset - handlerStart.offset,
    selector: catchType ? tokens.type(catchType) : (filterStart?.offset ?? 0),
  };
}
