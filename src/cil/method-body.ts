import type { HandlerKind } from "../spec/flags.ts";
import { none } from "../support/collections.ts";
import type { Type } from "../types/type.ts";
import type { Code } from "./code.ts";
import type { Instruction, Label, LocalVariable } from "./instruction.ts";
import { listBody } from "./listing.ts";

/** A protected range and its handler. Each end is the label after the range's last instruction. */
export interface ExceptionHandler {
  /** When the handler runs: for a type of exception, by a filter, always, or on any exception. */
  readonly kind: HandlerKind;
  /** Before the first protected instruction. */
  readonly tryStart: Label;
  /** After the last protected instruction. */
  readonly tryEnd: Label;
  /** Before the handler's first instruction. */
  readonly handlerStart: Label;
  /** After the handler's last instruction. */
  readonly handlerEnd: Label;
  /** The filter runs from here to the handler's start. */
  readonly filterStart: Label | null;
  /** Null unless the kind is `catch`. */
  readonly catchType: Type | null;
}

/** Where a debugger shows some locals. Those in no scope show throughout the method. */
export interface LocalScope {
  /** Where `beginScope` was called. */
  readonly start: Label;
  /** Where `endScope` was called. */
  readonly end: Label;
  /** Those declared in it, and not in a scope inside it. */
  readonly locals: LocalVariable[];
}

/** The IL of one method, laid out. `toString` lists it. */
export class MethodBody {
  /** @internal */
  readonly code: Code;
  #instructions: readonly Instruction[] | undefined;

  /** @internal */
  constructor(
    code: Code,
    /** In bytes. */
    readonly codeSize: number,
    /** In the order of their indexes. */
    readonly locals: readonly LocalVariable[],
    /** Inner handlers come before outer ones. */
    readonly handlers: readonly ExceptionHandler[],
    /** The most values that the stack holds at once. */
    readonly maxStack: number,
    /** Whether locals, and memory from `localloc`, start as zeros. */
    readonly initLocals: boolean,
    /** In the order that they began. */
    readonly scopes: readonly LocalScope[] = none,
  ) {
    this.code = code;
  }

  /** In the order of the code, with each branch at its final size. */
  get instructions(): readonly Instruction[] {
    this.#instructions ??= this.code.toInstructions();
    return this.#instructions;
  }

  /** Lists the locals, the instructions and the handlers, one to a line. */
  toString(): string {
    return listBody(this).join("\n");
  }
}
