import type { MethodSignature } from "../image/signatures.ts";
import { SignatureHeader } from "../spec/flags.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import { hex } from "../support/byte-reader.ts";
import type { FieldInfo, MethodBase, MethodInfo } from "../types/members.ts";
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
  /** @internal The signature with its custom modifiers, if it has any. They can be calling conventions. */
  written: MethodSignature<Type> | undefined;

  constructor(
    readonly signature: MethodSignature<Type>,
    readonly method: MethodInfo | null,
  ) {}
}

/** An argument or a local goes by its index. */
export type Operand =
  undefined | number | bigint | string | Type | FieldInfo | MethodBase | CallSite | Label | readonly Label[];

/** Where an instruction came from. */
export interface Note {
  readonly source: SourceSpan | null;
  readonly origin: unknown;
}

/** An opcode with its operand, at its place in a method's body. */
export class Instruction {
  /** The source of this instruction and those after it, up to the next that has one. */
  readonly source: SourceSpan | null;
  /** @internal What it was compiled from, if a listing asked. */
  readonly origin: unknown;

  /** @internal */
  constructor(
    readonly opcode: OpCode,
    readonly operand: Operand,
    /** In bytes from the start of the body. */
    readonly offset: number,
    note: Note | undefined,
  ) {
    this.source = note?.source ?? null;
    this.origin = note?.origin;
  }

  /** In bytes. */
  get size(): number {
    return sizeOf(this.opcode, this.operand);
  }

  /** Where it can branch to. */
  get targets(): readonly Label[] {
    return targetsOf(this.opcode, this.operand);
  }

  /** Whether the next instruction can run after this one. */
  get fallsThrough(): boolean {
    return this.opcode.fallsThrough;
  }

  toString(): string {
    return `${offsetText(this.offset)}: ${this.opcode.name} ${operandText(this)}`.trimEnd();
  }
}

export function sizeOf(opcode: OpCode, operand: Operand): number {
  return opcode === OpCodes.Switch ? opcode.fullSize + 4 * (operand as Label[]).length : opcode.fullSize;
}

export function isBranch({ flow }: OpCode): boolean {
  return flow === "fork" || flow === "jump" || flow === "leave";
}

export function targetsOf(opcode: OpCode, operand: Operand): readonly Label[] {
  return opcode === OpCodes.Switch ? (operand as Label[]) : isBranch(opcode) ? [operand as Label] : [];
}

/** How much deeper an instruction leaves the stack. A `ret` counts for nothing, since nothing follows it. */
export function stackChangeOf(opcode: OpCode, operand: Operand): number {
  if (opcode.pops !== null) return (opcode.pushes ?? 0) - opcode.pops;
  if (opcode.operand === "none") return 0;
  const { header, parameterTypes, returnType } = (operand as MethodBase | CallSite).signature;
  if (opcode === OpCodes.Newobj) return 1 - parameterTypes.length;
  const pops = parameterTypes.length + Number(hasImplicitThis(header)) + Number(opcode === OpCodes.Calli);
  return (returnType.isVoid ? 0 : 1) - pops;
}

export function hasImplicitThis(header: number): boolean {
  return (header & (SignatureHeader.HasThis | SignatureHeader.ExplicitThis)) === SignatureHeader.HasThis;
}
