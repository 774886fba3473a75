import { getOrAdd } from "../support/collections.ts";
import type { Code } from "./code.ts";
import { isBranch, stackChangeOf, targetsOf } from "./instruction.ts";
import type { ExceptionHandler } from "./method-body.ts";

/** Follows every path through some code. A handler can run if the start of its try can. */
export class Paths {
  /** The depth of the stack before each instruction that can run. */
  readonly depths: (number | undefined)[];
  /** ECMA-335 III.1.7.4. */
  maxStack = 0;
  readonly #pending: number[] = [];
  readonly #handlersByStart: Map<number, ExceptionHandler[]> | undefined;

  constructor(
    readonly code: Code,
    handlers: readonly ExceptionHandler[],
  ) {
    this.depths = new Array(code.length);
    for (const handler of handlers) {
      this.#handlersByStart ??= new Map();
      getOrAdd(this.#handlersByStart, handler.tryStart.index, () => []).push(handler);
    }
    this.enter(0);
  }

  /** Follows the paths from an instruction that is reached with an empty stack. */
  enter(start: number): void {
    if (this.depths[start] !== undefined) return;
    this.depths[start] = 0;
    for (let next: number | undefined = start; next !== undefined; next = this.#pending.pop()) this.#follow(next);
  }

  #follow(start: number): void {
    const { code, depths } = this;
    for (let index = start, depth = depths[start] ?? 0; index < code.length; depths[index] = depth) {
      const opcode = code.opcodeAt(index);
      const operand = code.operandAt(index);
      if (depth > this.maxStack) this.maxStack = depth;
      if (this.#handlersByStart) this.#reachHandlers(this.#handlersByStart.get(index) ?? []);
      depth = opcode.flow === "leave" ? 0 : depth + stackChangeOf(opcode, operand);
      if (isBranch(opcode)) for (const target of targetsOf(opcode, operand)) this.#reach(target.index, depth);
      if (!opcode.fallsThrough || depths[++index] !== undefined) return;
    }
  }

  #reachHandlers(handlers: readonly ExceptionHandler[]): void {
    for (const { kind, handlerStart, filterStart } of handlers) {
      this.#reach(handlerStart.index, kind === "catch" || kind === "filter" ? 1 : 0);
      if (filterStart) this.#reach(filterStart.index, 1);
    }
  }

  #reach(index: number, depth: number): void {
    if (this.depths[index] !== undefined) return;
    this.depths[index] = depth;
    this.#pending.push(index);
  }
}

/** For code that has no labels. */
export function maxStackOfLine(code: Code): number {
  let deepest = 0;
  for (let index = 0, depth = 0; index < code.length; index++) {
    if (depth > deepest) deepest = depth;
    if (!code.opcodeAt(index).fallsThrough) break;
    depth += stackChangeOf(code.opcodeAt(index), code.operandAt(index));
  }
  return deepest;
}

/** Counts every handler, since a verifier checks even those that cannot run. */
export function maxStackOf(code: Code, handlers: readonly ExceptionHandler[]): number {
  const paths = new Paths(code, handlers);
  for (const { tryStart } of handlers) paths.enter(tryStart.index);
  return paths.maxStack;
}
