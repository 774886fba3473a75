import { isBranch, type Label, targetsOf } from "../cil/instruction.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { perOpCode } from "../spec/opcodes.ts";
import { MinHeap } from "../support/min-heap.ts";
import type { MethodBase } from "../types/members.ts";
import { checkDeadCode } from "./dead-code.ts";
import { joinStacks } from "./joins.ts";
import { Machine, type Standard } from "./machine.ts";
import { checkDeclaredTypes, operandCheckOf } from "./operand-rules.ts";
import { constraintOn } from "./prefix-rules.ts";
import { isPlaced, Regions } from "./regions.ts";
import { stackRuleOf } from "./stack-rules.ts";
import { pushed, type Stack, StackValue, stackText } from "./stack-values.ts";
import { VerificationError, Violation, violate } from "./verification-error.ts";

/**
 * Throws a `VerificationError` unless the body meets the standard. Paths are followed in the order of the code, so
 * an instruction is visited a second time only if a backward branch brings it a new type.
 */
export function verifyMethod(method: MethodBase, body: MethodBody, standard: Standard): void {
  const flow = new Flow(new Machine(method, body, standard));
  try {
    flow.run();
  } catch (error) {
    if (!(error instanceof Violation)) throw error;
    const stack = flow.stacks[flow.machine.index];
    throw new VerificationError(`${method}`, error.reason, {
      body,
      index: flow.machine.index,
      stack: stack === undefined ? null : stackText(stack),
      isIlexBug: standard === "compiled" && !error.isUsersFault,
    });
  }
}

/** All that an opcode alone decides. Every compiled instruction passes through here, so it is looked up once. */
const rulesOf = perOpCode((opcode) => ({
  checkOperand: operandCheckOf(opcode),
  isPlaced: isPlaced(opcode),
  changeStack: stackRuleOf(opcode),
  isBranch: isBranch(opcode),
}));

const noRegions = new Regions([], 0);
const fullStackAtTry = "a try block must be entered with an empty stack.";

class Flow {
  /** The stack before each instruction that has been reached. */
  readonly stacks: (Stack | undefined)[];
  readonly #pending = new MinHeap();
  #regions = noRegions;

  constructor(readonly machine: Machine) {
    this.stacks = new Array(machine.body.code.length);
  }

  run(): void {
    const { code, handlers } = this.machine.body;
    if (code.length === 0) violate("the body is empty. It needs at least a ret.");
    // A tree's variables and catches have been checked as nodes.
    if (this.machine.standard !== "compiled") checkDeclaredTypes(this.machine);
    this.stacks[0] = null;
    if (handlers.length > 0) this.#enterHandlers();
    for (let start: number | undefined = 0; start !== undefined; start = this.#pending.take()) {
      this.machine.stack = this.stacks[start] ?? null;
      for (let index = start; this.#step(index); ) index++;
    }
    if (this.stacks.includes(undefined)) checkDeadCode(this.machine, this.stacks, this.#regions);
  }

  #enterHandlers(): void {
    const { code, handlers } = this.machine.body;
    this.#regions = new Regions(handlers, code.length);
    this.#regions.checkTransfer(-1, 0, "fall");
    for (const { kind, catchType, filterStart, handlerStart } of handlers.toReversed()) {
      const exception = pushed(
        null,
        catchType ? new StackValue("object", [catchType]) : this.machine.core("System.Object"),
      );
      const enter = ({ index }: Label, stack: Stack) => {
        if (stack && this.#regions.isTry(index)) violate(`${fullStackAtTry} Store or pop the exception first.`);
        if (this.#reach(index, stack)) this.#pending.add(index);
      };
      if (filterStart) enter(filterStart, exception);
      enter(handlerStart, kind === "catch" || kind === "filter" ? exception : null);
    }
  }

  /** Returns whether to go on to the next instruction. */
  #step(index: number): boolean {
    const { machine } = this;
    const { code, maxStack } = machine.body;
    const opcode = machine.focus(index);
    machine.constraint = opcode.operand === "method" ? constraintOn(code, index) : null;
    if (machine.stack && machine.stack.depth > maxStack)
      violate(`the stack is deeper than the ${maxStack} that the method declares.`);

    const rules = rulesOf(opcode);
    rules.checkOperand?.(machine);
    if (rules.isPlaced) this.#regions.checkPlacement(opcode, index);
    rules.changeStack(machine);
    if (rules.isBranch) this.#branch();
    if (!opcode.fallsThrough) return false;
    const isNew = this.stacks[machine.next()] === undefined;
    // Where paths meet, those that are still pending come first.
    if (this.#transfer(index + 1, "fall") && !isNew) this.#pending.add(index + 1);
    return isNew;
  }

  #branch(): void {
    const { opcode, operand } = this.machine;
    for (const target of targetsOf(opcode, operand)) {
      if (this.#transfer(this.machine.indexOf(target), opcode.flow === "leave" ? "leave" : "branch"))
        this.#pending.add(target.index);
    }
  }

  #transfer(to: number, how: "fall" | "branch" | "leave"): boolean {
    const { stack } = this.machine;
    if (this.#regions !== noRegions && this.#regions.checkTransfer(this.machine.index, to, how) && stack)
      violate(`${fullStackAtTry} Keep the values in locals.`);
    return this.#reach(to, stack);
  }

  /** Returns whether the instruction must be checked: no path had reached it, or this one brings a new type. */
  #reach(index: number, stack: Stack): boolean {
    const known = this.stacks[index];
    if (known === stack) return false;
    const joined = known === undefined ? stack : this.#join(index, known, stack);
    this.stacks[index] = joined;
    return joined !== known;
  }

  #join(index: number, known: Stack, stack: Stack): Stack {
    const joined = joinStacks(known, stack, this.machine.strict);
    if (joined !== undefined) return joined;
    const text = (each: Stack) => `[${stackText(each).join(", ")}]`;
    return violate(
      `"${this.machine.body.instructions[index]}" expected the stack ${text(known)} that another path brings, but found ${text(stack)}.`,
    );
  }
}
