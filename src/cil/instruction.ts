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

  /** As a listing names it: `IL_002a`. */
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
    /** Its place among the method's locals, from 0. */
    readonly localIndex: number,
    /** It can be a by-ref. */
    readonly localType: Type,
    /** Whether the garbage collector must not move what it refers to. */
    readonly isPinned: boolean,
  ) {}

  /** Names it for a debugger. The name is written only if the assembly is built with `debug`. */
  setLocalSymInfo(name: string): this {
    this.name = name;
    return this;
  }
}

/** A stretch of a source file. Lines and columns count from 1, and the end column is just past the text. */
export interface SourceSpan {
  /** The file that the lines are in. */
  readonly document: SourceDocument;
  /** From 1. The line 0xfeefee hides the code from a debugger. */
  readonly startLine: number;
  /** Of the first character, from 1. */
  readonly startColumn: number;
  /** That of the last character. */
  readonly endLine: number;
  /** Just past the last character. */
  readonly endColumn: number;
}

/** A source file, as a PDB names it. */
export interface SourceDocument {
  /** As stack traces show it, and as a debugger looks for it. */
  readonly fileName: string;
  /** A GUID, as text. */
  readonly language?: string | null;
}

/** The signature at a call site: that of a `calli`, or of a call to a vararg method with its extra arguments. */
export class CallSite {
  /** @internal The signature with its custom modifiers, if it has any. They can be calling conventions. */
  written: MethodSignature<Type> | undefined;

  constructor(
    /** What this call passes and gets back. */
    readonly signature: MethodSignature<Type>,
    /** The vararg method; null for a `calli`. */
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
    /** As it is encoded, which can be a shorter or longer form than the one that was emitted. */
    readonly opcode: OpCode,
    /** Undefined if the opcode takes none. An argument or a local goes by its index. */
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

  /** Its line in a listing: `IL_0002: ldc.i4.s 42`. */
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
