import type { Code } from "../cil/code.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import type { Type } from "../types/type.ts";
import { violate } from "./verification-error.ts";

/** III.2: the instructions that each prefix can stand before. No runtime implements `no.`. */
const prefixTargets = new Map<OpCode, RegExp>([
  [OpCodes.Tailcall, /^call/],
  [OpCodes.Constrained, /^(callvirt|call|ldftn)$/],
  [OpCodes.Readonly, /^(ldelema|call)$/],
  [OpCodes.Volatile, /^((ld|st)(ind|obj|s?fld$)|initblk|cpblk)/],
  [OpCodes.Unaligned, /^((ld|st)(ind|obj|fld$)|initblk|cpblk)/],
]);

export function checkPrefix(code: Code, index: number): void {
  const prefix = code.opcodeAt(index);
  const targets = prefixTargets.get(prefix) ?? violate(`the runtime does not support the prefix ${prefix.name}`);
  let at = index + 1;
  for (; code.peek(at)?.flow === "prefix"; at++)
    if (code.peek(at) === prefix) violate(`the prefix ${prefix.name} is given twice.`);
  const name = code.peek(at)?.name ?? "nothing";
  if (!targets.test(name)) violate(`the prefix ${prefix.name} cannot stand before ${name}.`);
  if (prefix === OpCodes.Unaligned && ![1, 2, 4].includes(code.operandAt(index) as number))
    violate("unaligned. expected 1, 2 or 4.");
  if (prefix === OpCodes.Tailcall && code.peek(at + 1) !== OpCodes.Ret)
    violate("a tail call expected ret to follow it.");
}

/** Where an instruction has this prefix; -1 if it has not. */
function findPrefix(code: Code, index: number, prefix: OpCode): number {
  for (let at = index - 1; code.peek(at)?.flow === "prefix"; at--) if (code.opcodeAt(at) === prefix) return at;
  return -1;
}

export function constraintOn(code: Code, index: number): Type | null {
  const at = findPrefix(code, index, OpCodes.Constrained);
  return at < 0 ? null : (code.operandAt(at) as Type);
}

export function isTailCall(code: Code, index: number): boolean {
  return findPrefix(code, index, OpCodes.Tailcall) >= 0;
}
