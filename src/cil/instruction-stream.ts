import type { HandlerKind } from "../spec/flags.ts";
import { longFormOf, type OpCode, OpCodes } from "../spec/opcodes.ts";
import { appended, none } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";
import type { Type } from "../types/type.ts";
import { Code } from "./code.ts";
import { Label, LocalVariable, type Operand, type SourceSpan } from "./instruction.ts";
import { layOut } from "./layout.ts";
import { type ExceptionHandler, type LocalScope, MethodBody } from "./method-body.ts";
import { maxStackOf, maxStackOfLine } from "./paths.ts";

/** The index 0xffff is reserved: ECMA-335 III.3.43. */
const mostLocals = 0xffff;
const deepestStack = 0xffff;

/** The forms of an instruction that takes an index: those with it built in, then one byte, then two. */
export interface IndexedForms {
  readonly builtIns: readonly OpCode[];
  readonly short: OpCode;
  readonly long: OpCode;
}

export const indexedForms = {
  ldarg: forms(OpCodes.Ldarg_S, OpCodes.Ldarg_0, OpCodes.Ldarg_1, OpCodes.Ldarg_2, OpCodes.Ldarg_3),
  ldarga: forms(OpCodes.Ldarga_S),
  starg: forms(OpCodes.Starg_S),
  ldloc: forms(OpCodes.Ldloc_S, OpCodes.Ldloc_0, OpCodes.Ldloc_1, OpCodes.Ldloc_2, OpCodes.Ldloc_3),
  ldloca: forms(OpCodes.Ldloca_S),
  stloc: forms(OpCodes.Stloc_S, OpCodes.Stloc_0, OpCodes.Stloc_1, OpCodes.Stloc_2, OpCodes.Stloc_3),
};

function forms(short: OpCode, ...builtIns: OpCode[]): IndexedForms {
  return { builtIns, short, long: longFormOf(short) };
}

const smallIntegers = (["M1", 0, 1, 2, 3, 4, 5, 6, 7, 8] as const).map((suffix) => OpCodes[`Ldc_I4_${suffix}`]);

interface OpenBlock {
  readonly outer: OpenBlock | null;
  readonly start: Label;
  readonly end: Label;
  /** Where the range that the next handler protects ends. */
  tryEnd: Label | null;
  filterStart: Label | null;
  handler: Omit<ExceptionHandler, "handlerEnd"> | null;
}

/** Collects the instructions, locals and handlers of one method. It trusts its caller with operands. */
export class InstructionStream extends Code {
  handlers: readonly ExceptionHandler[] = none;
  locals: readonly LocalVariable[] = none;
  /** In the order of the code. */
  markedLabels: readonly Label[] = none;
  scopes: readonly LocalScope[] = none;
  /** Goes with the next instruction. */
  nextSource: SourceSpan | null = null;
  /** What the instructions now being emitted come from. */
  origin: unknown;
  #openBlock: OpenBlock | null = null;

  emit(opcode: OpCode, operand?: Operand): undefined {
    if (this.nextSource || this.origin) {
      this.notes ??= [];
      this.notes[this.length] = { source: this.nextSource, origin: this.origin };
      this.nextSource = null;
    }
    this.append(opcode, operand);
  }

  /** Loads an int32 in the fewest bytes. */
  emitInteger(value: number): undefined {
    const builtIn = smallIntegers[value + 1];
    if (builtIn) this.emit(builtIn);
    else this.emit(value >= -128 && value <= 127 ? OpCodes.Ldc_I4_S : OpCodes.Ldc_I4, value);
  }

  /** Reaches an argument or a local in the fewest bytes. */
  emitIndexed({ builtIns, short, long }: IndexedForms, index: number): void {
    const builtIn = builtIns[index];
    if (builtIn) this.emit(builtIn);
    else this.emit(index <= 0xff ? short : long, index);
  }

  declareLocal(type: Type, pinned = false): LocalVariable {
    if (this.locals.length >= mostLocals) throw new EmitError(`A method can have only ${mostLocals} locals.`);
    const local = new LocalVariable(this.locals.length, type, pinned);
    this.locals = appended(this.locals, local);
    return local;
  }

  mark(label = new Label()): Label {
    label.index = this.length;
    this.markedLabels = appended(this.markedLabels, label);
    return label;
  }

  /** Returns the label after the whole block, which each of its parts leaves to. */
  beginTry(): Label {
    // Without this, a `leave` to a label just before the block would seem to stay inside it, and skip its finally.
    if (this.markedLabels.at(-1)?.index === this.length) this.emit(OpCodes.Nop);
    const end = new Label();
    this.#openBlock = {
      outer: this.#openBlock,
      start: this.mark(),
      end,
      tryEnd: null,
      filterStart: null,
      handler: null,
    };
    return end;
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
    const { end, outer } = this.#closePart();
    this.mark(end);
    this.#openBlock = outer;
  }

  /** Sizes the branches, and measures the stack unless that is done. */
  finish(knownMaxStack?: number): MethodBody {
    if (this.#openBlock) throw new EmitError("An exception block was begun but not ended.");
    const { locals, handlers } = this;
    const maxStack = knownMaxStack ?? (this.markedLabels === none ? maxStackOfLine(this) : maxStackOf(this, handlers));
    if (maxStack > deepestStack)
      throw new EmitError(
        `A method can keep only ${deepestStack} values on its stack, and this one needs ${maxStack}.`,
      );
    const size = layOut(this, this.markedLabels);
    const initLocals = locals.length > 0 || this.includes(OpCodes.Localloc);
    return new MethodBody(this.copy(), size, locals, handlers, maxStack, initLocals, this.scopes);
  }

  /** A stream that starts as this one is now, outside any block. The two share their labels. */
  fork(): InstructionStream {
    const fork = new InstructionStream();
    for (let index = 0; index < this.length; index++) fork.append(this.opcodeAt(index), this.operandAt(index));
    const { handlers, locals, markedLabels, scopes, notes } = this;
    return Object.assign(fork, { handlers, locals, markedLabels, scopes, notes });
  }

  #closePart(): OpenBlock {
    const block = this.#innermost();
    const { handler } = block;
    if (block.filterStart) throw new EmitError("A filter must be followed by a catch block without a type.");
    if (handler?.kind === "finally" || handler?.kind === "fault") this.emit(OpCodes.Endfinally);
    else this.emit(OpCodes.Leave_S, block.end);
    if (handler) this.handlers = appended(this.handlers, { ...handler, handlerEnd: this.mark() });
    block.handler = null;
    return block;
  }

  #innermost(): OpenBlock {
    const block = this.#openBlock;
    if (!block) throw new EmitError("No exception block is open. Begin one first.");
    return block;
  }
}
