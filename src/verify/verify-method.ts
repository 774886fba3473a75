import type { Label } from "../cil/instruction.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { OpCodes } from "../spec/opcodes.ts";
import { present } from "../support/errors.ts";
import type { MethodBase } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { Machine } from "./machine.ts";
import { checkOperand } from "./operand-rules.ts";
import { Regions } from "./regions.ts";
import { stackRuleOf } from "./stack-rules.ts";
import { merges, pushed, type Stack, stackText } from "./stack-values.ts";
import { VerificationError, Violation, violate } from "./verification-error.ts";

/**
 * Throws a `VerificationError` unless the body is valid IL. Each instruction that can run is visited once, with the
 * stack of the first path to reach it; the other paths need only agree with that, so the time is linear.
 */
export function verifyMethod(method: MethodBase, body: MethodBody): void {
  const flow = new Flow(new Machine(method, body));
  try {
    flow.run();
  } catch (error) {
    if (!(error instanceof Violation)) throw error;
    const stack = flow.stacks[flow.index];
    throw new VerificationError(`${method}`, error.reason, {
      body,
      index: flow.index,
      stack: stack === undefined ? null : stackText(stack),
    });
  }
}

class Flow {
  /** The instruction being checked. */
  index = -1;
  /** The stack before each instruction that has been reached. */
  readonly stacks: (Stack | undefined)[];
  readonly #pending: number[] = [];

  constructor(readonly machine: Machine) {
    this.stacks = new Array(machine.body.instructions.length).fill(undefined);
  }

  run(): void {
    const { body } = this.machine;
    if (body.instructions.length === 0) violate("the body is empty. It needs at least a ret.");
    const regions = new Regions(body);
    for (const { kind, catchType, filterStart, handlerStart } of body.handlers.toReversed()) {
      const exception = pushed(null, { kind: "object", type: catchType ?? this.machine.core("Object") });
      if (filterStart) this.#reach(filterStart.index, exception);
      this.#reach(handlerStart.index, kind === "catch" || kind === "filter" ? exception : null);
    }
    regions.checkTransfer(-1, 0, "fall");
    this.#reach(0, null);
    for (let next = this.#pending.pop(); next !== undefined; next = this.#pending.pop()) this.#step(next, regions);
  }

  #step(index: number, regions: Regions): void {
    const { machine } = this;
    const { instructions, maxStack } = machine.body;
    const [instruction, previous] = [present(instructions[index]), instructions[index - 1]];
    const prefix = previous?.opcode === OpCodes.Tailcall ? instructions[index - 2] : previous;
    this.index = index;
    machine.instruction = instruction;
    machine.stack = this.stacks[index] ?? null;
    machine.constraint = prefix?.opcode === OpCodes.Constrained ? (prefix.operand as Type) : null;
    if ((machine.stack?.depth ?? 0) > maxStack)
      violate(`the stack is deeper than the ${maxStack} that the method declares.`);

    checkOperand(machine.method, instructions, index, machine.constraint);
    regions.checkPlacement(instruction, index);
    stackRuleOf(instruction.opcode)(machine);

    const transfer = (to: number, how: "fall" | "branch" | "leave") => {
      if (regions.checkTransfer(index, to, how) && machine.stack)
        violate("a try block must be entered with an empty stack. Keep the values in locals.");
      this.#reach(to, machine.stack);
    };
    for (const target of instruction.targets)
      transfer(this.#indexOf(target), instruction.opcode.flow === "leave" ? "leave" : "branch");
    if (!instruction.fallsThrough) return;
    if (index + 1 === instructions.length)
      violate("control runs off the end of the method. End it with ret, throw or a branch.");
    transfer(index + 1, "fall");
  }

  #indexOf(target: Label): number {
    const { instructions } = this.machine.body;
    if (!instructions[target.index]) violate(`the target ${target} is not the start of an instruction.`);
    if (instructions[target.index - 1]?.opcode.flow === "prefix")
      violate(`the target ${target} is between a prefix and its instruction.`);
    return target.index;
  }

  #reach(index: number, stack: Stack): void {
    const known = this.stacks[index];
    if (known === undefined) {
      this.stacks[index] = stack;
      this.#pending.push(index);
      return;
    }
    for (let [a, b] = [known, stack]; a !== b; [a, b] = [a.below, b.below]) {
      if (!a || !b || a.depth !== b.depth || !merges(a.top, b.top)) {
        const text = (each: Stack) => `[${stackText(each).join(", ")}]`;
        violate(
          `"${this.machine.body.instructions[index]}" expected the stack ${text(known)} that another path brings, but found ${text(stack)}.`,
        );
      }
    }
  }
}
