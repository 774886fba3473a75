import { longFormOf } from "../spec/opcodes.ts";
import { EmitError } from "../support/errors.ts";
import type { Code } from "./code.ts";
import { isBranch, type Label, stackChangeOf, targetsOf } from "./instruction.ts";
import type { ExceptionHandler } from "./method-body.ts";

const deepestStack = 0xffff;

/**
 * Gives the labels, which are in the order of the code, their offsets. It widens just the short branches that cannot
 * reach, and returns the size of the code.
 */
export function layOut(code: Code, labels: readonly Label[]): number {
  // Widening one branch can push another's target out of reach, so repeat until none is widened.
  for (;;) {
    const size = placeLabels(code, labels);
    if (size <= 127 || !widenBranches(code)) return size;
  }
}

function placeLabels(code: Code, labels: readonly Label[]): number {
  let offset = 0;
  let index = 0;
  for (const label of labels) {
    while (index < label.index) offset += code.sizeAt(index++);
    label.offset = offset;
  }
  while (index < code.length) offset += code.sizeAt(index++);
  return offset;
}

function widenBranches(code: Code): boolean {
  let hasWidened = false;
  for (let index = 0, end = 0; index < code.length; index++) {
    const opcode = code.opcodeAt(index);
    end += code.sizeAt(index);
    const distance = opcode.operand === "shortBranch" ? (code.operands[index] as Label).offset - end : 0;
    if (distance >= -128 && distance <= 127) continue;
    code.opcodes[index] = longFormOf(opcode);
    hasWidened = true;
  }
  return hasWidened;
}

/** The deepest that the stack gets on any path: ECMA-335 III.1.7.4. */
export function maxStackOf(code: Code, handlers: readonly ExceptionHandler[]): number {
  // For each instruction that a path has reached, the depth before it.
  const depths = new Array<number | undefined>(code.length);
  const pending = [0];
  const reach = (index: number, depth: number) => {
    if (depths[index] !== undefined) return;
    depths[index] = depth;
    pending.push(index);
  };
  depths[0] = 0;
  for (const { kind, handlerStart, filterStart } of handlers) {
    reach(handlerStart.index, kind === "catch" || kind === "filter" ? 1 : 0);
    if (filterStart) reach(filterStart.index, 1);
  }
  let deepest = 0;
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    for (let depth = depths[index] ?? 0; index < code.length; depths[index] = depth) {
      const opcode = code.opcodeAt(index);
      const operand = code.operands[index];
      deepest = Math.max(deepest, depth);
      depth = opcode.flow === "leave" ? 0 : depth + stackChangeOf(opcode, operand);
      if (isBranch(opcode)) for (const target of targetsOf(opcode, operand)) reach(target.index, depth);
      if (!opcode.fallsThrough || depths[++index] !== undefined) break;
    }
  }
  if (deepest > deepestStack) {
    throw new EmitError(`A method can keep only ${deepestStack} values on its stack, and this one needs ${deepest}.`);
  }
  return deepest;
}
