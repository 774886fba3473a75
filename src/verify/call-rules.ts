import { CallSite, hasImplicitThis } from "../cil/instruction.ts";
import { MethodImplAttributes } from "../spec/flags.ts";
import { OpCodes } from "../spec/opcodes.ts";
import { isAssignable, isReferenceType } from "../types/assignability.ts";
import { invokeMethodOf } from "../types/delegates.ts";
import type { MethodBase } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { fits, fitsSafely, isReadableAs } from "./compatibility.ts";
import type { Machine, Role } from "./machine.ts";
import { isTailCall } from "./prefix-rules.ts";
import {
  addressOf,
  int8,
  int16,
  isAddress,
  isReference,
  nativeInt,
  StackValue,
  selfOf,
  valueOfType,
} from "./stack-values.ts";
import { Violation, violate } from "./verification-error.ts";

// The instructions that call a method, leave one, or make a delegate of one.

const calleeOf = ({ operand }: Machine) => (operand instanceof CallSite ? operand.method : (operand as MethodBase));
const asThis: Role = (m) => ` as the this of ${calleeOf(m)}`;
const asResult: Role = () => " as the result";

const isSelf = (found: StackValue) => isReference(found) || isAddress(found);

function popArguments(m: Machine, types: readonly Type[]): void {
  let position = types.length;
  const role = () => ` as argument ${position}${calleeOf(m) ? ` of ${calleeOf(m)}` : ""}`;
  for (; position > 0; position--) {
    const type = types[position - 1] as Type;
    const found = m.popFor(type, role);
    // The standard widens these too, but the JIT only an int32.
    if ((found === int8 || found === int16) && valueOfType(type) === nativeInt)
      violate(`${m.name} expected ${type}${role()}, but found a small integer. Convert it with conv.i or conv.u.`);
  }
}

export function call(m: Machine): void {
  const { parameterTypes, returnType, header } = (m.operand as MethodBase | CallSite).signature;
  if (m.opcode === OpCodes.Calli) m.pop(nativeInt, () => " as the function pointer");
  popArguments(m, parameterTypes);
  if (hasImplicitThis(header)) popReceiver(m);
  checkConstraint(m);
  if (m.stack && isTailCall(m.body.code, m.index)) m.requireEmpty("only the arguments of a tail call");
  if (!returnType.isVoid) m.push(valueOfType(returnType));
}

function popReceiver(m: Machine): StackValue {
  const { constraint } = m;
  const callee = calleeOf(m);
  if (!constraint)
    return callee ? m.pop(selfOf(callee.declaringType), asThis) : m.popIf("an object or an address as this", isSelf);
  const holdsIt = (type: Type) => isReadableAs(valueOfType(type), valueOfType(constraint));
  return m.popIf(
    addressOf(constraint),
    (found) => isAddress(found) && (!m.strict || found.types.every(holdsIt)),
    asThis,
  );
}

function checkConstraint(m: Machine): void {
  const { constraint } = m;
  const callee = constraint && calleeOf(m);
  if (!constraint || !callee) return;
  const owner = callee.declaringType;
  const lacks = () => `constrained. expected a type that has ${callee}, but found ${constraint}.`;
  // Even valid IL cannot ask a struct for a class's method.
  const mayBeStruct = constraint.isGenericParameter || !isReferenceType(constraint);
  if ((m.strict || (mayBeStruct && !owner.isInterface)) && !isAssignable(owner, constraint)) violate(lacks());
  if (callee.isStatic || !constraint.isValueType || !constraint.isByRefLike) return;
  const isOwn = ({ name }: MethodBase) => name === callee.name || name.endsWith(`.${callee.name}`);
  if (!isAssignable(owner, constraint) || !constraint.declared.methods.some(isOwn))
    throw new Violation(`${lacks()} A ref struct cannot be boxed to reach a method that it inherits.`, true);
}

export function construct(m: Machine): void {
  const { declaringType, parameterTypes } = m.operand as MethodBase;
  const { stack } = m;
  popArguments(m, parameterTypes);
  if (m.strict && parameterTypes.length === 2 && stack?.below && declaringType.isDelegate)
    checkDelegate(m, declaringType, stack.below.top, stack.top);
  m.push(valueOfType(declaringType));
}

/** II.14.6. The target, if the method takes one more argument than the delegate does, is the first. */
function checkDelegate(m: Machine, type: Type, target: StackValue, pointer: StackValue): void {
  const { method } = pointer;
  // A tree may call the constructor itself, with an IntPtr.
  if (!method && m.standard === "compiled") return;
  if (!method) violate(`newobj expected a method from ldftn or ldvirtftn for ${type}, but found ${pointer}.`);
  const invoke = invokeMethodOf(type);
  const taken = argumentsOf(method);
  const first = taken.length > invoke.parameterTypes.length ? taken.shift() : undefined;
  const wanted = first && !method.isStatic ? boxed(method.declaringType) : first;
  if (wanted && !(isReference(wanted) && fitsSafely(target, wanted)))
    violate(`newobj expected ${wanted} as the target of ${method}, but found ${target}.`);
  if (!passes(invoke.parameterTypes.map(valueOfType), taken) || !returnsFor(method, invoke))
    violate(`newobj expected a method that fits ${type}, but found ${method.returnType} ${method}.`);
}

function passes(given: readonly StackValue[], taken: readonly StackValue[]): boolean {
  return given.length === taken.length && given.every((each, index) => isReadableAs(each, taken[index] as StackValue));
}

function returnsFor(callee: MethodBase, caller: MethodBase): boolean {
  return isReadableAs(valueOfType(callee.returnType), valueOfType(caller.returnType));
}

const boxed = (type: Type) => new StackValue("object", [type]);

export function loadFunction(m: Machine): void {
  const method = calleeOf(m);
  if (m.opcode === OpCodes.Ldvirtftn) {
    if (m.strict && method) m.pop(boxed(method.declaringType), asThis);
    else m.popIf("an object", isReference);
  }
  checkConstraint(m);
  m.push(new StackValue("native int", [], "native int", method));
}

/** The arguments stay where they are, and become the other method's. */
export function jump(m: Machine): void {
  m.requireEmpty("nothing");
  if (m.method.data.implAttributes & MethodImplAttributes.Synchronized)
    violate("jmp cannot leave a synchronized method.");
  const callee = calleeOf(m);
  if (callee && !isInterchangeable(m, callee))
    violate(`jmp expected a method with this one's signature, but found ${callee.returnType} ${callee}.`);
}

function isInterchangeable({ method, strict }: Machine, callee: MethodBase): boolean {
  const [given, taken] = [argumentsOf(method), argumentsOf(callee)];
  return (
    method.signature.header === callee.signature.header &&
    sortOf(method.returnType) === sortOf(callee.returnType) &&
    given.length === taken.length &&
    (strict
      ? passes(given, taken) && returnsFor(callee, method)
      : given.every((each, index) => fits(each, taken[index] as StackValue)))
  );
}

/** How finely the JIT tells results apart. */
function sortOf(type: Type): string {
  if (type.isValueType) return type.primitive ?? "struct";
  return type.isByRef ? "address" : type.isPointer ? "pointer" : "object";
}

function argumentsOf({ isStatic, declaringType, parameterTypes }: MethodBase): StackValue[] {
  return [...(isStatic ? [] : [selfOf(declaringType)]), ...parameterTypes.map(valueOfType)];
}

export function returnFrom(m: Machine): void {
  const { returnType } = m.method;
  if (!returnType.isVoid) m.popFor(returnType, asResult);
  m.requireEmpty();
}
