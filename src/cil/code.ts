import type { OpCode } from "../spec/opcodes.ts";
import { Instruction, type Note, type Operand, sizeOf } from "./instruction.ts";

/**
 * A method's instructions, as columns. An assembly's code lives until it is written, and an object for each
 * instruction would make the garbage collector the largest cost of compiling.
 */
export class Code {
  constructor(
    readonly opcodes: OpCode[] = [],
    readonly operands: Operand[] = [],
    /** Sparse, and most code has none. */
    public notes: (Note | undefined)[] | null = null,
  ) {}

  get length(): number {
    return this.opcodes.length;
  }

  opcodeAt(index: number): OpCode {
    return this.opcodes[index] as OpCode;
  }

  /** In bytes. */
  sizeAt(index: number): number {
    return sizeOf(this.opcodeAt(index), this.operands[index]);
  }

  toInstructions(): Instruction[] {
    let end = 0;
    return this.opcodes.map((opcode, index) => {
      const instruction = new Instruction(opcode, this.operands[index], end, this.notes?.[index]);
      end += instruction.size;
      return instruction;
    });
  }
}
