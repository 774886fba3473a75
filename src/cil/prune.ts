import { getOrAdd } from "../support/collections.ts";
import { isBranch, type Label, targetsOf } from "./instruction.ts";
import type { InstructionStream } from "./instruction-stream.ts";

/** For each instruction, whether it stays. */
type Kept = (boolean | undefined)[];

/** Removes what can never run, and jumps to jumps or to the next instruction. A code generator may then be careless. */
export function prune(stream: InstructionStream): void {
  skipJumpsToJumps(stream);
  const kept = reachable(stream);
  if (stream.handlers.length > 0) stream.handlers = stream.handlers.filter(({ tryStart }) => kept[tryStart.index]);
  // A filter must end with `endfilter` even if it always throws.
  for (const { filterStart, handlerStart } of stream.handlers) if (filterStart) kept[handlerStart.index - 1] = true;

  for (let index = stream.length - 1, next = stream.length; index >= 0; index--) {
    const target = stream.opcodeAt(index).flow === "jump" ? (stream.operands[index] as Label).index : -1;
    if (target > index && target <= next) kept[index] = false;
    if (kept[index]) next = index;
  }
  closeGaps(stream, kept);
}

function closeGaps({ opcodes, operands, notes, markedLabels }: InstructionStream, kept: Kept): void {
  let count = 0;
  let labelCount = 0;
  for (let index = 0; index <= opcodes.length; index++) {
    for (let label = markedLabels[labelCount]; label?.index === index; label = markedLabels[++labelCount])
      label.index = count;
    const opcode = opcodes[index];
    if (!opcode || !kept[index]) continue;
    if (notes) notes[count] = notes[index];
    operands[count] = operands[index];
    opcodes[count++] = opcode;
  }
  while (opcodes.length > count) {
    opcodes.pop();
    operands.pop();
  }
}

/** Jumps can form a ring. */
const mostHops = 8;

function skipJumpsToJumps({ opcodes, operands, notes, handlers }: InstructionStream): void {
  const tryStarts = handlers.length > 0 ? new Set(handlers.map(({ tryStart }) => tryStart.index)) : undefined;
  opcodes.forEach((opcode, branch) => {
    if (opcode.operand !== "shortBranch" || opcode.flow === "leave") return;
    for (let hops = 0; hops < mostHops; hops++) {
      const { index } = operands[branch] as Label;
      // A try can be entered only at its start.
      if (opcodes[index]?.flow !== "jump" || notes?.[index]?.source || tryStarts?.has(index)) break;
      operands[branch] = operands[index];
    }
  });
}

function reachable({ opcodes, operands, handlers }: InstructionStream): Kept {
  let handlerEntries: Map<number, number[]> | undefined;
  for (const { tryStart, handlerStart, filterStart } of handlers) {
    handlerEntries ??= new Map();
    getOrAdd(handlerEntries, tryStart.index, () => []).push(handlerStart.index, (filterStart ?? handlerStart).index);
  }
  const seen: Kept = new Array(opcodes.length);
  const pending = [0];
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    for (let opcode = opcodes[index]; opcode && !seen[index]; opcode = opcodes[++index]) {
      seen[index] = true;
      if (handlerEntries) for (const entry of handlerEntries.get(index) ?? []) pending.push(entry);
      if (isBranch(opcode)) for (const target of targetsOf(opcode, operands[index])) pending.push(target.index);
      if (!opcode.fallsThrough) break;
    }
  }
  return seen;
}
