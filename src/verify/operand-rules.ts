import type { Code } from "../cil/code.ts";
import { CallSite, type Operand } from "../cil/instruction.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import { ConstructorInfo, FieldInfo, MemberInfo, MethodBase } from "../types/members.ts";
import { Type } from "../types/type.ts";
import type { Machine } from "./machine.ts";
import { Violation, violate } from "./verification-error.ts";

/** III.2: the instructions that each prefix can stand before. */
const prefixTargets = new Map<OpCode, RegExp>([
  [OpCodes.Tailcall, /^call/],
  [OpCodes.Constrained, /^(callvirt|call|ldftn)$/],
  [OpCodes.Readonly, /^(ldelema|call)$/],
  [OpCodes.Volatile, /^((ld|st)(ind|obj|s?fld$)|initblk|cpblk)/],
  [OpCodes.Unaligned, /^((ld|st)(ind|obj|fld$)|initblk|cpblk)/],
  [OpCodes.No, /^(castclass|unbox|(ld|st)(elem|fld)|callvirt|ldvirtftn)/],
]);

const mostPrefixes = prefixTargets.size;

/** The rules that an instruction and its neighbours settle, whatever is on the stack. */
export function checkOperand({ method, body, opcode, operand, constraint }: Machine, index: number): void {
  if (opcode.flow === "prefix") checkPrefix(opcode, body.code, index);
  if (opcode === OpCodes.Arglist && !method.isVarArg) violate("arglist expected to be in a vararg method.");
  if (typeof operand === "object") checkReference(method, opcode, operand, constraint);
}

function checkReference(method: MethodBase, opcode: OpCode, operand: Operand, constraint: Type | null): void {
  const needs = (what: string, holds: boolean) =>
    holds || violate(`${opcode.name} expected ${what}, but found ${operand}.`);
  if (opcode.operand === "type" && needs("a type", operand instanceof Type)) {
    if (opcode === OpCodes.Box) needs("a type that can be boxed", !(operand as Type).isByRefLike);
    if (opcode === OpCodes.Unbox)
      needs("a value type", (operand as Type).isValueType || (operand as Type).isGenericParameter);
  }
  if (opcode.operand === "field" && needs("a field with storage", operand instanceof FieldInfo && !operand.isLiteral)) {
    if (opcode.name.includes("sfld")) needs("a static field", (operand as FieldInfo).isStatic);
  }
  const callee = operand instanceof CallSite ? operand.method : operand;
  if (opcode.operand === "method" && needs("a method", callee instanceof MethodBase)) {
    const { isStatic, isAbstract, declaringType } = callee as MethodBase;
    if (opcode === OpCodes.Newobj)
      needs(
        "a constructor of a type that is not abstract",
        callee instanceof ConstructorInfo && !isStatic && !declaringType.isAbstract,
      );
    else if (opcode === OpCodes.Callvirt || opcode === OpCodes.Ldvirtftn) needs("an instance method", !isStatic);
    else needs("a method with a body (use callvirt)", !isAbstract || constraint !== null);
  }
  if (opcode !== OpCodes.Ldtoken) checkGenericScope(method, callee);
}

function checkPrefix(prefix: OpCode, code: Code, index: number): void {
  let at = index + 1;
  while (code.peek(at)?.flow === "prefix" && at < index + mostPrefixes) at++;
  const name = code.peek(at)?.name ?? "nothing";
  if (!prefixTargets.get(prefix)?.test(name)) violate(`the prefix ${prefix.name} cannot stand before ${name}.`);
  if (prefix === OpCodes.Tailcall && code.peek(at + 1) !== OpCodes.Ret)
    violate("a tail call expected ret to follow it.");
}

/** A signature names a generic parameter by position, so another's would silently become a different type. */
function checkGenericScope(method: MethodBase, used: unknown): void {
  if (used instanceof MemberInfo) {
    checkGenericScope(method, used.declaringType);
    if (used instanceof MethodBase) for (const type of used.genericArguments) checkGenericScope(method, type);
  } else if (used instanceof Type && !used.isPlain) {
    const isForeign =
      used.isGenericParameter &&
      !method.genericArguments.includes(used) &&
      !method.declaringType.genericArguments.includes(used);
    if (isForeign)
      throw new Violation(
        `the generic parameter ${used} belongs to another type or method. Use makeGenericType or makeGenericMethod.`,
        true,
      );
    for (const part of used.parts) checkGenericScope(method, part);
  }
}
