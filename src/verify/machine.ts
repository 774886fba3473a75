import { hasImplicitThis, type Label, type Operand } from "../cil/instruction.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import { plural } from "../support/text.ts";
import type { MethodBase } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { fits, fitsSafely } from "./compatibility.ts";
import { isReference, pushed, type Stack, type StackValue, valueOfType } from "./stack-values.ts";
import { violate } from "./verification-error.ts";

/** IL must be `valid`, or `strict`ly type-safe as well. So must `compiled` IL, whose faults are Ilex's own. */
export type Standard = "valid" | "strict" | "compiled";

/** Says what a value is for. It is asked only for a message. */
export type Role = (machine: Machine) => string;

/** The stack as the rules of one instruction see it. */
export class Machine {
  stack: Stack = null;
  /** Of the instruction being checked. */
  index = -1;
  opcode: OpCode = OpCodes.Nop;
  operand: Operand;
  /** The type that a `constrained.` prefix named, if one came just before. */
  constraint: Type | null = null;
  readonly strict: boolean;
  readonly #argumentTypes: readonly Type[];
  readonly #latestByDepth: Stack[] = [];

  constructor(
    readonly method: MethodBase,
    readonly body: MethodBody,
    readonly standard: Standard,
  ) {
    this.strict = standard !== "valid";
    const { header, parameterTypes } = method.signature;
    this.#argumentTypes = hasImplicitThis(header)
      ? [selfTypeOf(method.declaringType), ...parameterTypes]
      : parameterTypes;
  }

  /** Turns to an instruction. */
  focus(index: number): OpCode {
    const { code } = this.body;
    this.index = index;
    this.operand = code.operandAt(index);
    this.opcode = code.opcodeAt(index);
    return this.opcode;
  }

  /** The instruction that this one falls through to. */
  next(): number {
    if (this.index + 1 === this.body.code.length)
      violate("control runs off the end of the method. End it with ret, throw or a branch.");
    return this.index + 1;
  }

  indexOf(target: Label): number {
    const { code } = this.body;
    if (!code.peek(target.index)) violate(`the target ${target} is not the start of an instruction.`);
    if (code.peek(target.index - 1)?.flow === "prefix")
      violate(`the target ${target} is between a prefix and its instruction.`);
    return target.index;
  }

  get name(): string {
    return this.opcode.name;
  }

  /** The operand of an instruction that names a type. */
  get type(): Type {
    return this.operand as Type;
  }

  core(fullName: string): StackValue {
    return valueOfType(this.method.declaringType.framework.get(fullName));
  }

  fits(found: StackValue, wanted: StackValue): boolean {
    return found === wanted || (this.strict ? fitsSafely(found, wanted) : fits(found, wanted));
  }

  push(value: StackValue): undefined {
    const { stack } = this;
    const depth = stack?.depth ?? 0;
    // Each instruction's stack is kept, so long code would otherwise keep an object for each.
    const latest = this.#latestByDepth[depth];
    this.stack = latest?.below === stack && latest.top === value ? latest : pushed(stack, value);
    this.#latestByDepth[depth] = this.stack;
  }

  /** `wanted` names what `accepts` accepts. */
  popIf(wanted: string | Type | StackValue, accepts: (found: StackValue) => boolean, role?: Role): StackValue {
    const { stack } = this;
    if (!stack || !accepts(stack.top)) return this.#expected(wanted, role);
    this.stack = stack.below;
    return stack.top;
  }

  pop(wanted: StackValue, role?: Role): StackValue {
    return this.#take(wanted) ?? this.#expected(wanted, role);
  }

  /** Takes a value for a place of this type. */
  popFor(type: Type, role?: Role): StackValue {
    return this.#take(valueOfType(type)) ?? this.#expected(type, role);
  }

  popAny(): StackValue {
    const { stack } = this;
    if (!stack) return this.#expected("a value");
    this.stack = stack.below;
    return stack.top;
  }

  #take(wanted: StackValue): StackValue | undefined {
    const { stack } = this;
    if (!stack || !this.fits(stack.top, wanted)) return undefined;
    this.stack = stack.below;
    return stack.top;
  }

  #expected(wanted: string | Type | StackValue, role?: Role): never {
    const found = this.stack?.top;
    const advice =
      found && typeof wanted !== "string" ? hint(wanted instanceof Type ? valueOfType(wanted) : wanted, found) : "";
    return violate(
      `${this.name} expected ${wanted}${role?.(this) ?? ""}, but found ${found ?? "an empty stack"}.${advice}`,
    );
  }

  requireEmpty(what = "nothing else"): void {
    if (this.stack)
      violate(`${this.name} expected ${what} on the stack, but found ${plural(this.stack.depth, "more value")}.`);
  }

  /** The type of the argument or local that the instruction names. */
  variableType(isArgument: boolean): Type {
    const index = this.opcode.builtInIndex ?? (this.operand as number);
    const type = isArgument ? this.#argumentTypes[index] : this.body.locals[index]?.localType;
    if (type) return type;
    const [noun, count] = isArgument ? ["argument", this.#argumentTypes.length] : ["local", this.body.locals.length];
    return violate(`${this.name} names ${noun} ${index}, but the method has ${plural(count, noun)}.`);
  }
}

function selfTypeOf(type: Type): Type {
  return type.isValueType ? Type.from({ kind: "byRef", element: type }) : type;
}

function hint(wanted: StackValue, found: StackValue): string {
  if (wanted.kind === "address")
    return found.kind === "address" ? "" : " Load an address, with ldloca, ldarga or ldflda.";
  if (found.kind === "address") return "";
  if (isReference(wanted)) return isReference(found) ? "" : " Box it first.";
  if (found.kind === "object") return " Unbox it with unbox.any.";
  return found.kind === "struct" || wanted.kind === "struct" ? "" : " Convert it with a conv instruction.";
}
