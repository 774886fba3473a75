import { longFormOf } from "../spec/opcodes.ts";
import type { Code } from "./code.ts";
import type { Label } from "./instruction.ts";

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
    const distance = opcode.operand === "shortBranch" ? (code.operandAt(index) as Label).offset - end : 0;
    if (distance >= -128 && distance <= 127) continue;
    code.setOpcode(index, longFormOf(opcode));
    hasWidened = true;
  }
  return hasWidened;
}
