import { CallSite } from "../cil/instruction.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import { ConstructorInfo, FieldInfo, MethodBase } from "../types/members.ts";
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

type Check = (machine: Machine, index: number) => void;

/** The rules that an instruction and its neighbours settle, whatever is on the stack. Most opcodes have none. */
export function operandCheckOf(opcode: OpCode): Check | undefined {
  if (opcode.flow === "prefix") return checkPrefix;
  if (opcode === OpCodes.Arglist) return checkArglist;
  if (opcode.operand === "type") return checkType;
  if (opcode.operand === "field") return opcode.name.includes("sfld") ? checkStaticField : checkField;
  return opcode.operand === "method" ? checkMethod : undefined;
}

function expected({ opcode, operand }: Machine, what: string): never {
  return violate(`${opcode.name} expected ${what}, but found ${operand}.`);
}

function checkArglist({ method }: Machine): void {
  if (!method.isVarArg) violate("arglist expected to be in a vararg method.");
}

function checkType(m: Machine): void {
  const { opcode, operand: type } = m;
  if (!(type instanceof Type)) expected(m, "a type");
  if (opcode === OpCodes.Box && type.isByRefLike) expected(m, "a type that can be boxed");
  if (opcode === OpCodes.Unbox && !type.isValueType && !type.isGenericParameter) expected(m, "a value type");
  checkGenericScope(m.method, type);
}

function checkField(m: Machine): void {
  const field = m.operand;
  if (!(field instanceof FieldInfo) || field.isLiteral) expected(m, "a field with storage");
  checkGenericScope(m.method, field.declaringType);
}

function checkStaticField(m: Machine): void {
  checkField(m);
  if (!(m.operand as FieldInfo).isStatic) expected(m, "a static field");
}

function checkMethod(m: Machine): void {
  const { opcode, operand } = m;
  const callee = operand instanceof CallSite ? operand.method : operand;
  if (!(callee instanceof MethodBase)) expected(m, "a method");
  if (opcode === OpCodes.Newobj) {
    if (!(callee instanceof ConstructorInfo) || callee.isStatic || callee.declaringType.isAbstract)
      expected(m, "a constructor of a type that is not abstract");
  } else if (opcode === OpCodes.Callvirt || opcode === OpCodes.Ldvirtftn) {
    if (callee.isStatic) expected(m, "an instance method");
  } else if (callee.isAbstract && !m.constraint) expected(m, "a method with a body (use callvirt)");
  checkGenericScope(m.method, callee.declaringType);
  if (callee.genericArguments.length > 0) for (const type of callee.genericArguments) checkGenericScope(m.method, type);
}

function checkPrefix({ opcode: prefix, body: { code } }: Machine, index: number): void {
  let at = index + 1;
  while (code.peek(at)?.flow === "prefix" && at < index + mostPrefixes) at++;
  const name = code.peek(at)?.name ?? "nothing";
  if (!prefixTargets.get(prefix)?.test(name)) violate(`the prefix ${prefix.name} cannot stand before ${name}.`);
  if (prefix === OpCodes.Tailcall && code.peek(at + 1) !== OpCodes.Ret)
    violate("a tail call expected ret to follow it.");
}

/** A signature names a generic parameter by position, so another's would silently become a different type. */
function checkGenericScope(method: MethodBase, used: Type): void {
  if (used.isPlain) return;
  if (
    used.isGenericParameter &&
    !method.genericArguments.includes(used) &&
    !method.declaringType.genericArguments.includes(used)
  )
    throw new Violation(
      `the generic parameter ${used} belongs to another type or method. Use makeGenericType or makeGenericMethod.`,
      true,
    );
  for (const part of used.parts) checkGenericScope(method, part);
}
