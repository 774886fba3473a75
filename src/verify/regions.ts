import type { Label } from "../cil/instruction.ts";
import type { ExceptionHandler } from "../cil/method-body.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import { getOrAdd } from "../support/collections.ts";
import { violate } from "./verification-error.ts";

/** A protected block, a handler or a filter, from one instruction up to another: ECMA-335 I.12.4.2. */
interface Region {
  readonly kind: "try" | "catch" | "finally" | "fault" | "filter";
  readonly start: number;
  readonly end: number;
  /** The position of its first clause in the method's table. */
  readonly clause: number;
  parent?: Region | undefined;
  /** Of a handler: its try block. */
  guarded?: Region;
}

const placed: readonly OpCode[] = [
  OpCodes.Ret,
  OpCodes.Jmp,
  OpCodes.Tailcall,
  OpCodes.Endfinally,
  OpCodes.Endfilter,
  OpCodes.Rethrow,
  OpCodes.Localloc,
];

/** Whether `checkPlacement` has a rule for an opcode. */
export const isPlaced = (opcode: OpCode) => placed.includes(opcode);

/** The exception regions of a body, and the rules for getting in and out of them. */
export class Regions {
  /** The innermost region of each instruction. */
  readonly #at: (Region | undefined)[] = [];

  constructor(handlers: readonly ExceptionHandler[], instructionCount: number) {
    const tries = new Map<string, Region>();
    const others: Region[] = [];
    const siblings = handlers.map(({ kind, tryStart, tryEnd, handlerStart, handlerEnd, filterStart }, clause) => {
      const region = (of: Region["kind"], start: Label, end: Label): Region =>
        start.index >= 0 && start.index < end.index
          ? { kind: of, start: start.index, end: end.index, clause }
          : violate(`the ${of} block from ${start} to ${end} is empty, or does not lie on instructions.`);
      const own = [
        region(kind === "filter" ? "catch" : kind, handlerStart, handlerEnd),
        ...(filterStart ? [region("filter", filterStart, handlerStart)] : []),
      ];
      others.push(...own);
      const guarded = getOrAdd(tries, `${tryStart} ${tryEnd}`, () => region("try", tryStart, tryEnd));
      const kinds = [kind, handlers[guarded.clause]?.kind];
      if (guarded.clause !== clause && (kinds.includes("finally") || kinds.includes("fault")))
        violate("a try block with a finally or fault can have no other handler. Nest one try in another.");
      for (const each of own) each.guarded = guarded;
      return [guarded, ...own];
    });
    // Of two with the same extent, the handler holds the try.
    const sorted = [...others, ...tries.values()].sort((a, b) => a.start - b.start || b.end - a.end);
    this.#nest(sorted, instructionCount);
    if (siblings.some((parts) => parts.some(({ parent }) => parent !== parts[0]?.parent))) {
      violate("a try block and its handler must lie side by side, in the same enclosing block.");
    }
  }

  #nest(sorted: readonly Region[], count: number): void {
    let open: Region | undefined;
    for (let index = 0, next = 0; index < count; index++) {
      while (open && open.end <= index) open = open.parent;
      for (let region = sorted[next]; region?.start === index; region = sorted[++next]) {
        if (open && region.end > open.end)
          violate(`a ${region.kind} block and a ${open.kind} block overlap, and neither holds the other.`);
        if (open && open.clause < region.clause)
          violate("an inner block's clause must come before that of the block around it.");
        if (open?.kind === "filter") violate("a filter cannot hold a try block.");
        region.parent = open;
        open = region;
      }
      this.#at.push(open);
    }
  }

  isTry(index: number): boolean {
    return this.#at[index]?.kind === "try";
  }

  /** Checks a step from one instruction to another. Returns whether it enters a try block. */
  checkTransfer(from: number, to: number, how: "fall" | "branch" | "leave"): boolean {
    let source = this.#at[from];
    let target = this.#at[to];
    if (source === target) return false;
    const holds = (region: Region, index: number) => region.start <= index && index < region.end;
    for (; source && !holds(source, to); source = source.parent) {
      const canLeave = source.kind === "try" || source.kind === "catch";
      const exit = canLeave ? "leave" : source.kind === "filter" ? "endfilter" : "endfinally";
      if (how !== "leave" || !canLeave)
        violate(`control cannot ${how} out of a ${source.kind} block. End it with ${exit}.`);
    }
    let entersTry = false;
    for (; target && !holds(target, from); target = target.parent) {
      const returnsToOwnTry = this.#at[from]?.guarded === target;
      if (target.kind !== "try") violate(`control cannot enter a ${target.kind} block, except by an exception.`);
      if (target.start !== to && !returnsToOwnTry) violate("control can enter a try block only at its start.");
      entersTry = true;
    }
    return entersTry;
  }

  /** Checks the instructions that belong in one kind of region, or in none. */
  checkPlacement(opcode: OpCode, index: number): void {
    const region = this.#at[index];
    if (region && (opcode === OpCodes.Ret || opcode === OpCodes.Jmp || opcode === OpCodes.Tailcall)) {
      violate(`${opcode.name} cannot be inside a ${region.kind} block. Store the result, and leave the block first.`);
    }
    if (opcode === OpCodes.Endfinally && region?.kind !== "finally" && region?.kind !== "fault")
      violate("endfinally expected to be directly in a finally or fault block.");
    if (opcode === OpCodes.Endfilter && !(region?.kind === "filter" && region.end === index + 1))
      violate("endfilter expected to be the last instruction of a filter.");
    if (opcode !== OpCodes.Rethrow && opcode !== OpCodes.Localloc) return;
    let handler = region;
    while (handler?.kind === "try") handler = handler.parent;
    if (opcode === OpCodes.Rethrow && handler?.kind !== "catch") violate("rethrow expected to be in a catch block.");
    if (opcode === OpCodes.Localloc && handler) violate(`localloc cannot be inside a ${handler.kind} block.`);
  }
}
