import { hasImplicitThis, type Operand } from "../cil/instruction.ts";
import type { MethodBody } from "../cil/method-body.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import { plural } from "../support/text.ts";
import type { MethodBase } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { fits, pushed, type Stack, type StackValue, valueOfType, valueText } from "./stack-values.ts";
import { violate } from "./verification-error.ts";

/** The type of `this` in a type's methods. */
export function selfTypeOf(type: Type): Type {
  return type.isValueType ? Type.from({ kind: "byRef", element: type }) : type;
}

/** The stack as the rules of one instruction see it. */
export class Machine {
  stack: Stack = null;
  opcode: OpCode = OpCodes.Nop;
  operand: Operand;
  /** The type that a `constrained.` prefix named, if one came just before. */
  constraint: Type | null = null;
  readonly #argumentTypes: readonly Type[];

  constructor(
    readonly method: MethodBase,
    readonly body: MethodBody,
  ) {
    const { header, parameterTypes } = method.signature;
    this.#argumentTypes = hasImplicitThis(header)
      ? [selfTypeOf(method.declaringType), ...parameterTypes]
      : parameterTypes;
  }

  get name(): string {
    return this.opcode.name;
  }

  core(name: string): Type {
    return this.method.declaringType.framework.get(`System.${name}`);
  }

  push(value: StackValue | Type): undefined {
    this.stack = pushed(this.stack, value instanceof Type ? valueOfType(value) : value);
  }

  /** `wanted` names what `accepts` accepts, and `role` what the value is for. */
  popIf(wanted: string | Type, accepts: (found: StackValue) => boolean, role?: () => string): StackValue {
    const found = this.stack?.top;
    return found && accepts(found) ? this.#take(found) : this.#expected(wanted, role);
  }

  pop(wanted: Type | StackValue, role?: () => string): StackValue {
    const found = this.stack?.top;
    const isType = wanted instanceof Type;
    if (found && fits(found, isType ? valueOfType(wanted) : wanted)) return this.#take(found);
    return this.#expected(isType ? wanted : wanted.kind, role);
  }

  #take(top: StackValue): StackValue {
    this.stack = this.stack?.below ?? null;
    return top;
  }

  #expected(wanted: string | Type, role: (() => string) | undefined): never {
    const found = this.stack?.top;
    return violate(
      `${this.name} expected ${wanted}${role?.() ?? ""}, but found ${found ? valueText(found) : "an empty stack"}.${hint(wanted, found)}`,
    );
  }

  popAny(): StackValue {
    return this.popIf("a value", () => true);
  }

  popAddress(): StackValue {
    return this.popIf("an address", ({ kind }) => kind === "address" || kind === "native int");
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

function hint(wanted: string | Type, found: StackValue | undefined): string {
  if (!found || typeof wanted === "string") return "";
  const { kind } = valueOfType(wanted);
  if (kind === "object" && found.kind !== "object" && found.kind !== "address") return " Box it first.";
  if (kind === "address") return " Load an address, with ldloca, ldarga or ldflda.";
  if (found.kind === "object") return kind === "object" ? "" : " Unbox it with unbox.any.";
  return found.type || kind === "struct" ? "" : " Convert it with a conv instruction.";
}
