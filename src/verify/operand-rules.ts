import { CallSite } from "../cil/instruction.ts";
import { SignatureHeader, unmanagedConventionOf } from "../spec/flags.ts";
import { type OpCode, OpCodes } from "../spec/opcodes.ts";
import { ConstructorInfo, FieldInfo, MethodBase } from "../types/members.ts";
import { Type } from "../types/type.ts";
import type { Machine } from "./machine.ts";
import { checkPrefix } from "./prefix-rules.ts";
import { Violation, violate } from "./verification-error.ts";

type Check = (machine: Machine) => void;

/** The rules that an instruction and its neighbours settle, whatever is on the stack. Most opcodes have none. */
export function operandCheckOf(opcode: OpCode): Check | undefined {
  if (opcode.flow === "prefix") return checkPrefixAndType;
  if (opcode === OpCodes.Arglist) return checkArglist;
  if (opcode === OpCodes.Calli) return checkCallSite;
  if (opcode.operand === "type") return checkType;
  if (opcode.operand === "field") return opcode.name.includes("sfld") ? checkStaticField : checkField;
  return opcode.operand === "method" ? checkMethod : undefined;
}

function expected({ opcode, operand }: Machine, what: string): never {
  return violate(`${opcode.name} expected ${what}, but found ${operand}.`);
}

function checkPrefixAndType(m: Machine): void {
  checkPrefix(m.body.code, m.index);
  if (m.opcode.operand === "type") checkType(m);
}

/** The types that a body names outside its instructions. */
export function checkDeclaredTypes({ method, body }: Machine): void {
  for (const { localType, localIndex } of body.locals) {
    if (localType.isVoid) violate(`local ${localIndex} is void.`);
    checkGenericScope(method, localType);
  }
  for (const { catchType } of body.handlers) {
    if (catchType?.isVoid || catchType?.isByRef) violate(`a handler cannot catch ${catchType}.`);
    if (catchType) checkGenericScope(method, catchType);
  }
}

function checkArglist({ method }: Machine): void {
  if (!method.isVarArg) violate("arglist expected to be in a vararg method.");
}

function checkCallSite({ operand, method }: Machine): void {
  const { header, parameterTypes, returnType } = (operand as CallSite).signature;
  const convention = unmanagedConventionOf(header);
  if (convention && header & SignatureHeader.HasThis) violate("calli expected native code to have no implicit this.");
  if (convention === "thiscall" && parameterTypes.length === 0) violate("calli expected a this for thiscall.");
  for (const type of [returnType, ...parameterTypes]) checkGenericScope(method, type);
}

function checkType(m: Machine): void {
  const { opcode, operand: type } = m;
  if (!(type instanceof Type) || type.isVoid || type.isByRef) expected(m, "a type that is not void or a by-ref");
  if (opcode === OpCodes.Box && type.isByRefLike) expected(m, "a type that can be boxed");
  if (opcode === OpCodes.Newarr && !type.definition?.isMissing && type.isByRefLike)
    expected(m, "a type that an array can hold");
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
  // It has a hidden argument.
  if (opcode.pops !== null && callee.name === "Address" && callee.declaringType.isArray)
    expected(m, "a method other than an array's Address");
  if (opcode === OpCodes.Newobj) {
    if (!(callee instanceof ConstructorInfo) || callee.isStatic || callee.declaringType.isAbstract)
      expected(m, "a constructor of a type that is not abstract");
  } else if (opcode === OpCodes.Callvirt || opcode === OpCodes.Ldvirtftn) {
    if (callee.isStatic) expected(m, "an instance method");
  } else if (m.constraint) {
    if (!callee.isStatic || !callee.isVirtual) expected(m, "a static virtual method after constrained. (use callvirt)");
  } else if (callee.isAbstract) expected(m, "a method with a body (use callvirt)");
  checkGenericScope(m.method, callee.declaringType);
  if (callee.genericArguments.length > 0) for (const type of callee.genericArguments) checkGenericScope(m.method, type);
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
