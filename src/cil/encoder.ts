import { type RawClause, writeClauses, writeHeader } from "../image/method-body-format.ts";
import { type OpCode, twoByteLead } from "../spec/opcodes.ts";
import type { Token } from "../spec/tables.ts";
import type { ByteWriter } from "../support/byte-writer.ts";
import { none } from "../support/collections.ts";
import type { FieldInfo, MethodBase } from "../types/members.ts";
import { Type } from "../types/type.ts";
import type { CallSite, Label, LocalVariable, Operand } from "./instruction.ts";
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

/** Appends the body and returns where it starts. */
export function encodeBody(stream: ByteWriter, body: MethodBody, tokens: TokenSource): number {
  const { code, codeSize, maxStack, locals, initLocals } = body;
  const localsSignature = locals.length > 0 ? tokens.locals(locals) : 0;
  const clauses = body.handlers.length > 0 ? encodeHandlers(body.handlers, tokens) : none;
  const start = writeHeader(stream, { maxStack, localsSignature, initLocals, clauses }, codeSize);
  for (let index = 0, end = 0; index < code.length; index++) {
    const opcode = code.opcodeAt(index);
    end += code.sizeAt(index);
    if (opcode.size === 2) stream.u8(twoByteLead);
    stream.u8(opcode.value);
    encodeOperand(stream, opcode, code.operandAt(index), end, tokens);
  }
  if (clauses.length > 0) writeClauses(stream, clauses);
  return start;
}

/** A branch counts from `end`, the offset just past the instruction. */
function encodeOperand(
  code: ByteWriter,
  opcode: OpCode,
  operand: Operand,
  end: number,
  tokens: TokenSource,
): ByteWriter {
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
      return code.u8((operand as Label).offset - end);
    case "branch":
      return code.u32((operand as Label).offset - end);
    case "switch":
      code.u32((operand as Label[]).length);
      for (const target of operand as Label[]) code.u32(target.offset - end);
      return code;
  }
}

function encodeHandlers(handlers: readonly ExceptionHandler[], tokens: TokenSource): RawClause[] {
  return handlers.map(({ kind, tryStart, tryEnd, handlerStart, handlerEnd, filterStart, catchType }) => ({
    kind,
    tryOffset: tryStart.offset,
    tryLength: tryEnd.offset - tryStart.offset,
    handlerOffset: handlerStart.offset,
    handlerLength: handlerEnd.offset - handlerStart.offset,
    selector: catchType ? tokens.type(catchType) : (filterStart?.offset ?? 0),
  }));
}
