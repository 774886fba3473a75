import { getOrAdd } from "../support/collections.ts";
import type { Instruction, Label } from "./instruction.ts";
import type { InstructionStream } from "./instruction-stream.ts";

/** Removes what can never run, and jumps to jumps or to the next instruction. A code generator may then be careless. */
export function prune(stream: InstructionStream): void {
  skipJumpsToJumps(stream);
  const kept = reachable(stream);
  stream.handlers = stream.handlers.filter(({ tryStart }) => kept[tryStart.index]);
  // A filter must end with `endfilter` even if it always throws.
  for (const { filterStart, handlerStart } of stream.handlers) if (filterStart) kept[handlerStart.index - 1] = 1;

  const { instructions } = stream;
  for (let index = instructions.length - 1, next = instructions.length; index >= 0; index--) {
    const instruction = instructions[index];
    const target = instruction?.opcode.flow === "jump" ? (instruction.operand as Label).index : -1;
    if (target > index && target <= next) kept[index] = 0;
    if (kept[index]) next = index;
  }

  const [remaining, newIndexes]: [Instruction[], number[]] = [[], []];
  instructions.forEach((instruction, index) => {
    newIndexes.push(remaining.length);
    if (kept[index]) remaining.push(instruction);
  });
  for (const label of stream.markedLabels) label.index = newIndexes[label.index] ?? remaining.length;
  stream.instructions = remaining;
}

/** Jumps can form a ring. */
const mostHops = 8;

function skipJumpsToJumps({ instructions, handlers }: InstructionStream): void {
  const tryStarts = handlers.length > 0 ? new Set(handlers.map(({ tryStart }) => tryStart.index)) : undefined;
  for (const branch of instructions) {
    if (branch.opcode.operand !== "shortBranch" || branch.opcode.flow === "leave") continue;
    for (let hops = 0; hops < mostHops; hops++) {
      const { index } = branch.operand as Label;
      const next = instructions[index];
      // A try can be entered only at its start.
      if (next?.opcode.flow !== "jump" || next.source || tryStarts?.has(index)) break;
      branch.operand = next.operand;
    }
  }
}

function reachable({ instructions, handlers }: InstructionStream): Uint8Array {
  const handlerEntries = new Map<number, number[]>();
  for (const { tryStart, handlerStart, filterStart } of handlers) {
    getOrAdd(handlerEntries, tryStart.index, () => []).push(handlerStart.index, (filterStart ?? handlerStart).index);
  }
  const seen = new Uint8Array(instructions.length);
  const pending = [0];
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    for (let instruction = instructions[index]; instruction && !seen[index]; instruction = instructions[++index]) {
      seen[index] = 1;
      if (handlers.length > 0) for (const entry of handlerEntries.get(index) ?? []) pending.push(entry);
      for (const target of instruction.targets) pending.push(target.index);
      if (!instruction.fallsThrough) break;
    }
  }
  return seen;
}
