import type { Label } from "./instruction.ts";
import type { InstructionStream } from "./instruction-stream.ts";
import { Paths } from "./paths.ts";

/** For each instruction, undefined if it is to go. */
type Kept = unknown[];

/**
 * Removes what can never run, and jumps to jumps or to the next instruction. A code generator may then be careless.
 * Returns the greatest depth of the stack, which it finds on the way.
 */
export function prune(stream: InstructionStream): number {
  skipJumpsToJumps(stream);
  const { depths: kept, maxStack } = new Paths(stream, stream.handlers);
  if (stream.handlers.length > 0) pruneHandlers(stream, kept);
  for (let index = stream.length - 1, next = stream.length; index >= 0; index--) {
    const target = stream.opcodeAt(index).flow === "jump" ? (stream.operandAt(index) as Label).index : -1;
    if (target > index && target <= next) kept[index] = undefined;
    if (kept[index] !== undefined) next = index;
  }
  closeGaps(stream, kept);
  return maxStack;
}

function pruneHandlers(stream: InstructionStream, kept: Kept): void {
  stream.handlers = stream.handlers.filter(({ tryStart }) => kept[tryStart.index] !== undefined);
  // A filter must end with `endfilter` even if it always throws.
  for (const { filterStart, handlerStart } of stream.handlers) if (filterStart) kept[handlerStart.index - 1] = 1;
}

function closeGaps(stream: InstructionStream, kept: Kept): void {
  let count = 0;
  let index = 0;
  const advanceTo = (end: number) => {
    for (; index < end; index++) if (kept[index] !== undefined) stream.move(index, count++);
  };
  for (const label of stream.markedLabels) {
    advanceTo(label.index);
    label.index = count;
  }
  advanceTo(stream.length);
  stream.truncate(count);
}

/** Jumps can form a ring. */
const mostHops = 8;

function skipJumpsToJumps(stream: InstructionStream): void {
  const { handlers, notes } = stream;
  const tryStarts = handlers.length > 0 ? new Set(handlers.map(({ tryStart }) => tryStart.index)) : undefined;
  for (let branch = 0; branch < stream.length; branch++) {
    const { operand, flow } = stream.opcodeAt(branch);
    for (let hops = 0; operand === "shortBranch" && flow !== "leave" && hops < mostHops; hops++) {
      const { index } = stream.operandAt(branch) as Label;
      // A try can be entered only at its start.
      if (stream.peek(index)?.flow !== "jump" || notes?.[index]?.source || tryStarts?.has(index)) break;
      stream.setOperand(branch, stream.operandAt(index));
    }
  }
}
