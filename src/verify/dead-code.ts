import { type Instruction, targetsOf } from "../cil/instruction.ts";
import type { ExceptionHandler } from "../cil/method-body.ts";
import { Paths } from "../cil/paths.ts";
import { joinStacks } from "./joins.ts";
import type { Machine } from "./machine.ts";
import { checkPrefix } from "./prefix-rules.ts";
import { isPlaced, type Regions } from "./regions.ts";
import { type Stack, stackText } from "./stack-values.ts";
import { violate } from "./verification-error.ts";

type Stacks = readonly (Stack | undefined)[];

/**
 * The JIT divides all of a method into blocks before it follows any path. So what cannot run may take anything from the
 * stack, but must have form. `known` has the stack of each instruction that has been checked.
 */
export function checkDeadCode(m: Machine, known: Stacks, regions: Regions): void {
  // The handlers of a try that cannot run are checked, but dead.
  const { depths } = new Paths(m.body.code, m.body.handlers);
  const stacks = Array.from(known, (stack, index) => (depths[index] === undefined ? undefined : stack));
  const forks = new Forks(stacks);
  for (let index = 0; index < stacks.length; index++) {
    if (stacks[index] !== undefined) continue;
    const opcode = m.focus(index);
    if (/^(ld|st)(arg|loc)/.test(opcode.name)) m.variableType(opcode.name.includes("arg"));
    if (opcode.flow === "prefix") checkPrefix(m.body.code, index);
    if (isPlaced(opcode)) regions.checkPlacement(opcode, index);
    const targets = targetsOf(opcode, m.operand).map((target) => m.indexOf(target));
    for (const target of targets) regions.checkTransfer(index, target, opcode.flow === "leave" ? "leave" : "branch");
    if (m.body.handlers.some((each) => targets.includes(each.handlerStart.index) && isNeverCalled(each, m, stacks)))
      violate("this branch cannot run, and leads to the start of a finally that no leave calls. That crashes the JIT.");
    if (!opcode.fallsThrough) continue;
    regions.checkTransfer(index, m.next(), "fall");
    for (const target of targets) forks.tie(target, index + 1);
  }
}

function isNeverCalled({ kind, tryStart, tryEnd }: ExceptionHandler, { body }: Machine, stacks: Stacks): boolean {
  const isInside = (index: number) => tryStart.index <= index && index < tryEnd.index;
  const leaves = ({ opcode, targets }: Instruction, index: number) =>
    opcode.flow === "leave" &&
    isInside(index) &&
    stacks[index] !== undefined &&
    !targets.some((to) => isInside(to.index));
  return kind === "finally" && !body.instructions.some(leaves);
}

/** The places that one branch can go to keep their stacks in the same temporaries, even if that branch is dead. */
class Forks {
  /** Leads to the place that stands for all those tied together, which can run if any of them can. */
  readonly #links = new Map<number, number>();

  constructor(readonly stacks: Stacks) {}

  tie(one: number, other: number): void {
    const [a, b] = [this.#leader(one), this.#leader(other)];
    const [first, second] = [this.stacks[a], this.stacks[b]];
    if (a === b) return;
    if (first !== undefined && second !== undefined && joinStacks(first, second, false) === undefined) {
      const [left, right] = [first, second].map((stack) => stackText(stack).join(", "));
      violate(`this branch cannot run, but still leads to two different stacks: [${left}] and [${right}].`);
    }
    if (first === undefined) this.#links.set(a, b);
    else this.#links.set(b, a);
  }

  #leader(place: number): number {
    let leader = place;
    for (let next = this.#links.get(leader); next !== undefined; next = this.#links.get(leader)) leader = next;
    return leader;
  }
}
