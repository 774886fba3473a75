import type { HandlerKind } from "../spec/flags.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import { EmitError } from "../support/errors.ts";
import type { Type } from "../types/type.ts";
import { Instruction, Label, LocalVariable, type Operand, type SourceSpan } from "./instruction.ts";
import { layOut, maxStackOf } from "./layout.ts";
import { type ExceptionHandler, type LocalScope, MethodBody } from "./method-body.ts";

/** The index 0xffff is reserved: ECMA-335 III.3.43. */
const mostLocals = 0xffff;

/** The forms of an instruction that takes an index: those with it built in, then one byte, then two. */
const indexedForms = {
  ldarg: [[OpCodes.Ldarg_0, OpCodes.Ldarg_1, OpCodes.Ldarg_2, OpCodes.Ldarg_3], OpCodes.Ldarg_S, OpCodes.Ldarg],
  ldarga: [[], OpCodes.Ldarga_S, OpCodes.Ldarga],
  starg: [[], OpCodes.Starg_S, OpCodes.Starg],
  ldloc: [[OpCodes.Ldloc_0, OpCodes.Ldloc_1, OpCodes.Ldloc_2, OpCodes.Ldloc_3], OpCodes.Ldloc_S, OpCodes.Ldloc],
  ldloca: [[], OpCodes.Ldloca_S, OpCodes.Ldloca],
  stloc: [[OpCodes.Stloc_0, OpCodes.Stloc_1, OpCodes.Stloc_2, OpCodes.Stloc_3], OpCodes.Stloc_S, OpCodes.Stloc],
} as const satisfies Record<string, readonly [readonly OpCode[], OpCode, OpCode]>;

export type IndexedAccess = keyof typeof indexedForms;

const smallIntegers = (["M1", 0, 1, 2, 3, 4, 5, 6, 7, 8] as const).map((suffix) => OpCodes[`Ldc_I4_${suffix}`]);

interface OpenBlock {
  readonly start: Label;
  readonly end: Label;
  /** Where the range that the next handler protects ends. */
  tryEnd: Label | null;
  filterStart: Label | null;
  handler: Omit<ExceptionHandler, "handlerEnd"> | null;
}

/** Collects the instructions, locals and handlers of one method. It trusts its caller with operands. */
export class InstructionStream {
  instructions: Instruction[] = [];
  handlers: ExceptionHandler[] = [];
  readonly locals: LocalVariable[] = [];
  readonly markedLabels: Label[] = [];
  readonly scopes: LocalScope[] = [];
  /** Goes with the next instruction. */
  nextSource: SourceSpan | null = null;
  /** What the instructions now being emitted come from. */
  origin: unknown;
  readonly #openBlocks: OpenBlock[] = [];

  emit(opcode: OpCode, operand?: Operand): undefined {
    const instruction = new Instruction(opcode, operand);
    instruction.source = this.nextSource;
    instruction.origin = this.origin;
    this.nextSource = null;
    this.instructions.push(instruction);
  }

  /** Loads an int32 in the fewest bytes. */
  emitInteger(value: number): undefined {
    const builtIn = smallIntegers[value + 1];
    if (builtIn) this.emit(builtIn);
    else this.emit(value >= -128 && value <= 127 ? OpCodes.Ldc_I4_S : OpCodes.Ldc_I4, value);
  }

  /** Reaches an argument or a local in the fewest bytes. */
  emitIndexed(access: IndexedAccess, index: number): void {
    const [builtIns, short, long] = indexedForms[access];
    const builtIn = builtIns[index];
    if (builtIn) this.emit(builtIn);
    else this.emit(index <= 0xff ? short : long, index);
  }

  declareLocal(type: Type, pinned = false): LocalVariable {
    if (this.locals.length >= mostLocals) throw new EmitError(`A method can have only ${mostLocals} locals.`);
    const local = new LocalVariable(this.locals.length, type, pinned);
    this.locals.push(local);
    return local;
  }

  mark(label = new Label()): Label {
    label.index = this.instructions.length;
    this.markedLabels.push(label);
    return label;
  }

  /** Returns the label after the whole block, which each of its parts leaves to. */
  beginTry(): Label {
    // Without this, a `leave` to a label just before the block would seem to stay inside it, and skip its finally.
    if (this.markedLabels.at(-1)?.index === this.instructions.length) this.emit(OpCodes.Nop);
    const block = { start: this.mark(), end: new Label(), tryEnd: null, filterStart: null, handler: null };
    this.#openBlocks.push(block);
    return block.end;
  }

  beginFilter(): void {
    const block = this.#closePart();
    block.filterStart = this.mark();
    block.tryEnd ??= block.filterStart;
  }

  /** A catch shares the range of the catches before it. A finally or fault protects them too. */
  beginHandler(kind: HandlerKind, catchType: Type | null = null): void {
    const block = this.#innermost();
    const { filterStart } = block;
    if ((kind === "filter") !== (filterStart !== null)) {
      throw new EmitError("A filter must be followed by a catch block without a type, and only a filter can be.");
    }
    if (filterStart) this.emit(OpCodes.Endfilter);
    else this.#closePart();
    const handlerStart = this.mark();
    const coversHandlers = kind === "finally" || kind === "fault";
    const tryEnd = coversHandlers ? handlerStart : (block.tryEnd ?? handlerStart);
    block.tryEnd = coversHandlers ? null : tryEnd;
    block.filterStart = null;
    block.handler = { kind, tryStart: block.start, tryEnd, handlerStart, filterStart, catchType };
  }

  endTry(): void {
    if (!this.#innermost().handler) throw new EmitError("An exception block needs a catch, finally or fault block.");
    this.mark(this.#closePart().end);
    this.#openBlocks.pop();
  }

  /** Sizes the branches and measures the stack. */
  finish(): MethodBody {
    if (this.#openBlocks.length > 0) throw new EmitError("An exception block was begun but not ended.");
    const { instructions, locals, handlers } = this;
    layOut(instructions, this.markedLabels);
    const initLocals = locals.length > 0 || instructions.some(({ opcode }) => opcode === OpCodes.Localloc);
    return new MethodBody(instructions, locals, handlers, maxStackOf(instructions, handlers), initLocals, this.scopes);
  }

  #closePart(): OpenBlock {
    const block = this.#innermost();
    const { handler } = block;
    if (block.filterStart) throw new EmitError("A filter must be followed by a catch block without a type.");
    if (handler?.kind === "finally" || handler?.kind === "fault") this.emit(OpCodes.Endfinally);
    else this.emit(OpCodes.Leave_S, block.end);
    if (handler) this.handlers.push({ ...handler, handlerEnd: this.mark() });
    block.handler = null;
    return block;
  }

  #innermost(): OpenBlock {
    const block = this.#openBlocks.at(-1);
    if (!block) throw new EmitError("No exception block is open. Begin one first.");
    return block;
  }
}
