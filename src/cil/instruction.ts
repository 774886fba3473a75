import type { MethodSignature } from "../image/signatures.ts";
import { SignatureHeader } from "../spec/flags.ts";
import { type OpCode, OpCodes, operandSizes } from "../spec/opcodes.ts";
import { hex } from "../support/byte-reader.ts";
import { type FieldInfo, MethodBase, type MethodInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { operandText } from "./listing.ts";

/** A place in a method body. */
export class Label {
  /** The position of the instruction that it stands before; -1 until it is marked. */
  index = -1;
  /** In bytes, once the body is laid out. */
  offset = -1;

  toString(): string {
    return offsetText(this.offset);
  }
}

export function offsetText(offset: number): string {
  return `IL_${hex(offset, 4)}`;
}

/** A local of one method, as `declareLocal` returns it. */
export class LocalVariable {
  /** What a debugger calls it. */
  name: string | null = null;

  constructor(
    readonly localIndex: number,
    readonly localType: Type,
    readonly isPinned: boolean,
  ) {}

  setLocalSymInfo(name: string): this {
    this.name = name;
    return this;
  }
}

/** A stretch of a source file. Lines and columns count from 1, and the end column is just past the text. */
export interface SourceSpan {
  readonly document: SourceDocument;
  readonly startLine: number;
  readonly startColumn: number;
  readonly endLine: number;
  readonly endColumn: number;
}

/** A source file, as a PDB names it. */
export interface SourceDocument {
  readonly fileName: string;
  /** A GUID, as text. */
  readonly language?: string | null;
}

/** The signature at a call site: that of a `calli`, or of a call to a vararg method with its extra arguments. */
export class CallSite {
  constructor(
    readonly signature: MethodSignature<Type>,
    readonly method: MethodInfo | null,
  ) {}
}

/** An argument or a local goes by its index. */
export type Operand =
  undefined | number | bigint | string | Type | FieldInfo | MethodBase | CallSite | Label | readonly Label[];

/** An opcode with its operand, at its place in a method's body. */
export class Instruction {
  /** In bytes from the start of the body. */
  offset = 0;
  /** The source of this instruction and those after it, up to the next that has one. */
  source: SourceSpan | null = null;
  /** @internal What it was compiled from, if a listing asked. */
  origin: unknown;

  constructor(
    public opcode: OpCode,
    public operand: Operand,
  ) {}

  get size(): number {
    const { opcode } = this;
    return opcode.size + operandSizes[opcode.operand] + (opcode === OpCodes.Switch ? 4 * this.targets.length : 0);
  }

  /** Where it can branch to. */
  get targets(): readonly Label[] {
    const { operand } = this;
    return operand instanceof Label ? [operand] : Array.isArray(operand) ? operand : noTargets;
  }

  /** Whether the next instruction can run after this one. */
  get fallsThrough(): boolean {
    const { flow } = this.opcode;
    return flow === "next" || flow === "prefix" || flow === "fork";
  }

  /** @internal The signature that a call, `calli` or `newobj` follows. */
  get callSignature(): MethodSignature<Type> {
    return (this.operand as MethodBase | CallSite).signature;
  }

  /** @internal How much deeper it leaves the stack. A `ret` counts for nothing, since nothing follows it. */
  get stackChange(): number {
    const { opcode } = this;
    if (opcode.pops !== null) return (opcode.pushes ?? 0) - opcode.pops;
    if (!(this.operand instanceof MethodBase || this.operand instanceof CallSite)) return 0;
    const { header, parameterTypes, returnType } = this.callSignature;
    if (opcode === OpCodes.Newobj) return 1 - parameterTypes.length;
    const pops = parameterTypes.length + Number(hasImplicitThis(header)) + Number(opcode === OpCodes.Calli);
    return (returnType.isVoid ? 0 : 1) - pops;
  }

  toString(): string {
    return `${offsetText(this.offset)}: ${this.opcode.name} ${operandText(this)}`.trimEnd();
  }
}

const noTargets: readonly Label[] = [];

export function hasImplicitThis(header: number): boolean {
  return (header & (SignatureHeader.HasThis | SignatureHeader.ExplicitThis)) === SignatureHeader.HasThis;
}
