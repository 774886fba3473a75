import type { HandlerKind } from "../spec/flags.ts";
import { none } from "../support/collections.ts";
import type { Type } from "../types/type.ts";
import type { Code } from "./code.ts";
import type { Instruction, Label, LocalVariable } from "./instruction.ts";
import { listBody } from "./listing.ts";

/** A protected range and its handler. Each end is the label after the range's last instruction. */
export interface ExceptionHandler {
  readonly kind: HandlerKind;
  readonly tryStart: Label;
  readonly tryEnd: Label;
  readonly handlerStart: Label;
  readonly handlerEnd: Label;
  /** The filter runs from here to the handler's start. */
  readonly filterStart: Label | null;
  readonly catchType: Type | null;
}

/** Where a debugger shows some locals. Those in no scope show throughout the method. */
export interface LocalScope {
  readonly start: Label;
  readonly end: Label;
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
    readonly locals: readonly LocalVariable[],
    /** Inner handlers come before outer ones. */
    readonly handlers: readonly ExceptionHandler[],
    readonly maxStack: number,
    /** Whether locals, and memory from `localloc`, start as zeros. */
    readonly initLocals: boolean,
    readonly scopes: readonly LocalScope[] = none,
  ) {
    this.code = code;
  }

  get instructions(): readonly Instruction[] {
    this.#instructions ??= this.code.toInstructions();
    return this.#instructions;
  }

  toString(): string {
    return listBody(this).join("\n");
  }
}
