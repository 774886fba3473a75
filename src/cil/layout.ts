import { longFormOf } from "../spec/opcodes.ts";
import { EmitError } from "../support/errors.ts";
import type { Instruction, Label } from "./instruction.ts";
import type { ExceptionHandler } from "./method-body.ts";

const deepestStack = 0xffff;

/** Gives instructions and labels their offsets, widening just the short branches that cannot reach. */
export function layOut(instructions: readonly Instruction[], labels: readonly Label[]): void {
  let shortBranches = instructions.filter(({ opcode }) => opcode.operand === "shortBranch");
  // Widening one branch can push another's target out of reach, so repeat until none is widened.
  for (let before = -1; before !== shortBranches.length; ) {
    let end = 0;
    for (const instruction of instructions) {
      instruction.offset = end;
      end += instruction.size;
    }
    for (const label of labels) label.offset = instructions[label.index]?.offset ?? end;
    before = shortBranches.length;
    shortBranches = shortBranches.filter((branch) => {
      const distance = (branch.operand as Label).offset - branch.offset - branch.size;
      const reaches = distance >= -128 && distance <= 127;
      if (!reaches) branch.opcode = longFormOf(branch.opcode);
      return reaches;
    });
  }
}

/** The deepest that the stack gets on any path: ECMA-335 III.1.7.4. */
export function maxStackOf(instructions: readonly Instruction[], handlers: readonly ExceptionHandler[]): number {
  const pending: [index: number, depth: number][] = [[0, 0]];
  for (const { kind, handlerStart, filterStart } of handlers) {
    pending.push([handlerStart.index, kind === "catch" || kind === "filter" ? 1 : 0]);
    if (filterStart) pending.push([filterStart.index, 1]);
  }
  const seen = new Uint8Array(instructions.length);
  let deepest = 0;
  for (let start = pending.pop(); start; start = pending.pop()) {
    let [index, depth] = start;
    for (let instruction = instructions[index]; instruction && !seen[index]; instruction = instructions[++index]) {
      seen[index] = 1;
      deepest = Math.max(deepest, depth);
      depth = instruction.opcode.flow === "leave" ? 0 : depth + instruction.stackChange;
      for (const target of instruction.targets) pending.push([target.index, depth]);
      if (!instruction.fallsThrough) break;
    }
  }
  if (deepest > deepestStack) {
    throw new EmitError(`A method can keep only ${deepestStack} values on its stack, and this one needs ${deepest}.`);
  }
  return deepest;
}
