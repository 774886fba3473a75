import type { OpCode } from "../spec/opcodes.ts";
import { LongList } from "../support/long-list.ts";
import { Instruction, type Note, type Operand, sizeOf } from "./instruction.ts";

/**
 * A method's instructions, in one flat list. An assembly's code lives until it is written, and an object for each
 * instruction would make the garbage collector the largest cost of compiling.
 */
export class Code {
  /** Sparse, and most code has none. */
  notes: (Note | undefined)[] | null = null;
  /** Each opcode is followed by its operand. */
  #cells = new LongList<OpCode | Operand>();

  get length(): number {
    return this.#cells.length >> 1;
  }

  opcodeAt(index: number): OpCode {
    return this.#cells.at(2 * index) as OpCode;
  }

  operandAt(index: number): Operand {
    return this.#cells.at(2 * index + 1) as Operand;
  }

  /** In bytes. */
  sizeAt(index: number): number {
    return sizeOf(this.opcodeAt(index), this.operandAt(index));
  }

  /** Undefined outside the code. */
  peek(index: number): OpCode | undefined {
    return index >= 0 && index < this.length ? this.opcodeAt(index) : undefined;
  }

  includes(opcode: OpCode): boolean {
    for (let index = 0; index < this.length; index++) if (this.opcodeAt(index) === opcode) return true;
    return false;
  }

  append(opcode: OpCode, operand: Operand): void {
    this.#cells.push(opcode);
    this.#cells.push(operand);
  }

  setOpcode(index: number, opcode: OpCode): void {
    this.#cells.set(2 * index, opcode);
  }

  setOperand(index: number, operand: Operand): void {
    this.#cells.set(2 * index + 1, operand);
  }

  /** Overwrites an instruction with a later one. */
  move(from: number, to: number): void {
    if (from === to) return;
    this.setOpcode(to, this.opcodeAt(from));
    this.setOperand(to, this.operandAt(from));
    if (this.notes) this.notes[to] = this.notes[from];
  }

  truncate(count: number): void {
    this.#cells.length = Math.min(this.#cells.length, 2 * count);
  }

  /** The copy has no room to spare, and stays as it is if this code grows. */
  copy(): Code {
    const copy = new Code();
    copy.#cells = this.#cells.copy();
    copy.notes = this.notes;
    return copy;
  }

  toInstructions(): Instruction[] {
    let end = 0;
    return Array.from({ length: this.length }, (_, index) => {
      const instruction = new Instruction(this.opcodeAt(index), this.operandAt(index), end, this.notes?.[index]);
      end += instruction.size;
      return instruction;
    });
  }
}
