import { CallSite, hasImplicitThis } from "../cil/instruction.ts";
import { OpCodes, perOpCode } from "../spec/opcodes.ts";
import { present } from "../support/errors.ts";
import { withoutNullable } from "../types/assignability.ts";
import { FieldInfo, MethodBase } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { type Machine, selfTypeOf } from "./machine.ts";
import {
  anyObject,
  fits,
  float,
  int32,
  int64,
  isReference,
  nativeInt,
  type StackValue,
  valueOfType,
  valueText,
} from "./stack-values.ts";
import { violate } from "./verification-error.ts";

// What each instruction takes from the stack and leaves on it: ECMA-335 III.3 and III.4.

type Rule = (machine: Machine) => unknown;

const typeOperand = (m: Machine) => m.operand as Type;
const isInteger = ({ kind }: StackValue) => kind === "int32" || kind === "int64" || kind === "native int";
const isNumber = (value: StackValue) => isInteger(value) || value.kind === "float";
const isIndex = ({ kind }: StackValue) => kind === "int32" || kind === "native int";
const addressOf = (type: Type): StackValue => ({ kind: "address", type });
const objectOf = (type: Type): StackValue => ({ kind: "object", type: withoutNullable(type) });
const popObject = (m: Machine) => m.popIf("an object", isReference);
const popIndex = (m: Machine) => m.popIf("int32 or native int", isIndex);

/** The kind of value that a name ends in, as `ldind.i4` does. */
const suffixValueOf = perOpCode(({ name }): StackValue => {
  const suffix =
    name
      .replace(/\.(un|s)$/, "")
      .split(".")
      .at(-1) ?? "";
  if (suffix === "ref") return anyObject;
  if (suffix.startsWith("r")) return float;
  return suffix.length === 1 ? nativeInt : suffix.endsWith("8") ? int64 : int32;
});

/** III.1.5, tables 2, 5 and 7. */
function arithmetic(m: Machine, accepts: (value: StackValue) => boolean): void {
  const right = m.popAny();
  const left = m.popAny();
  if (accepts(left) && accepts(right) && fits(left, right)) m.push(left.kind === right.kind ? left : nativeInt);
  else addressArithmetic(m, left, right);
}

function addressArithmetic(m: Machine, left: StackValue, right: StackValue): void {
  const offsets = (address: StackValue, offset: StackValue) => address.kind === "address" && isIndex(offset);
  const [isAdd, isSub] = [/^add(\.ovf\.un)?$/.test(m.name), /^sub(\.ovf\.un)?$/.test(m.name)];
  if ((isAdd || isSub) && offsets(left, right)) m.push(left);
  else if (isAdd && offsets(right, left)) m.push(right);
  else if (isSub && right.kind === "address" && fits(left, right)) m.push(nativeInt);
  else mismatch(m, left, right);
}

/** Table 4. Objects compare only for identity, and `cgt.un` is how to test for null. */
function comparison(m: Machine): void {
  const [right, left] = [m.popAny(), m.popAny()];
  const compares = isReference(left)
    ? isReference(right) && /^(beq|bne|ceq|cgt\.un)/.test(m.name)
    : left.kind !== "struct" && fits(left, right);
  if (!compares) mismatch(m, left, right);
  if (m.opcode.pushes) m.push(int32);
}

function mismatch(m: Machine, left: StackValue, right: StackValue): never {
  return violate(
    `${m.name} expected two values of one kind that it works on, but found ${valueText(left)} and ${valueText(right)}.`,
  );
}

function popArray(m: Machine, element?: StackValue): Type | null {
  const mayBeArray = (found: StackValue) =>
    isReference(found) && (!found.type?.isSealed || found.type.shape.kind === "vector");
  const held = m.popIf("an array", mayBeArray).type?.elementType ?? null;
  const stored = held && valueOfType(held);
  const agrees =
    !stored ||
    !element ||
    (isReference(stored) && isReference(element)) ||
    (stored.kind === element.kind && fits(stored, element));
  return agrees
    ? held
    : violate(`${m.name} expected an array of ${element.type ?? element.kind}, but found one of ${held}.`);
}

function elementValue(m: Machine): StackValue {
  return m.operand ? valueOfType(typeOperand(m)) : suffixValueOf(m.opcode);
}

function loadElement(m: Machine): void {
  const element = elementValue(m);
  popIndex(m);
  const held = popArray(m, element);
  m.push(m.name === "ldelema" ? addressOf(typeOperand(m)) : element === anyObject && held ? held : element);
}

function storeElement(m: Machine): void {
  const element = elementValue(m);
  m.pop(m.operand ? typeOperand(m) : element);
  popIndex(m);
  popArray(m, element);
}

/** A struct's field can be read from the value itself. Anything more needs its address. */
function popOwner(m: Machine, { declaringType: owner, isStatic }: FieldInfo): StackValue {
  if (isStatic) return m.popAny();
  const isValue = (found: StackValue) => m.name === "ldfld" && owner.isValueType && fits(found, valueOfType(owner));
  const self = selfTypeOf(owner);
  const isAddress = ({ kind }: StackValue) => kind === "native int" || kind === "address";
  return m.popIf(
    self,
    (found) => isValue(found) || isAddress(found) || fits(found, valueOfType(self)),
    () => " as the field's owner",
  );
}

function fieldAccess(m: Machine): void {
  const field = m.operand as FieldInfo;
  if (m.name.startsWith("st")) m.pop(field.fieldType, () => ` for ${field}`);
  if (!m.name.includes("sfld")) popOwner(m, field);
  if (m.name.startsWith("ld")) m.push(m.name.endsWith("a") ? addressOf(field.fieldType) : field.fieldType);
}

function call(m: Machine): undefined {
  const { operand, opcode } = m;
  const method = operand instanceof CallSite ? operand.method : (operand as MethodBase);
  const { parameterTypes, returnType, header } = (operand as MethodBase | CallSite).signature;
  if (opcode === OpCodes.Calli) m.pop(nativeInt, () => " as the function pointer");
  for (let index = parameterTypes.length; index > 0; index--) {
    m.pop(present(parameterTypes[index - 1]), () => ` as argument ${index}${method ? ` of ${method}` : ""}`);
  }
  if (opcode === OpCodes.Newobj) return m.push(present(method).declaringType);
  if (hasImplicitThis(header)) {
    const self = m.constraint
      ? Type.from({ kind: "byRef", element: m.constraint })
      : method && selfTypeOf(method.declaringType);
    if (self) m.pop(self, () => ` as the this of ${method}`);
    else m.popAny();
  }
  if (!returnType.isVoid) m.push(returnType);
}

function returnFrom(m: Machine): void {
  const { returnType } = m.method;
  if (!returnType.isVoid) m.pop(returnType, () => " as the result");
  m.requireEmpty();
}

function loadToken(m: Machine): void {
  const { operand } = m;
  m.push(
    m.core(
      `Runtime${operand instanceof FieldInfo ? "Field" : operand instanceof MethodBase ? "Method" : "Type"}Handle`,
    ),
  );
}

/** A step of each kind in turn: pops come first, from the top of the stack down. */
const all =
  (...steps: Rule[]): Rule =>
  (m) =>
    steps.map((step) => step(m));
const pops =
  (wanted: (m: Machine) => Type | StackValue): Rule =>
  (m) =>
    m.pop(wanted(m));
const pushes =
  (value: (m: Machine) => Type | StackValue): Rule =>
  (m) =>
    m.push(value(m));
const popAddress: Rule = (m) => m.popAddress();
const bySuffix = (m: Machine) => suffixValueOf(m.opcode);
const typedReference = (m: Machine) => m.core("TypedReference");

/** The first pattern that matches an opcode's whole name gives its rule. */
// biome-ignore format: a table
const rules: readonly (readonly [string, Rule])[] = [
  ["nop|break|br(.s)?|rethrow|.*\\.", () => {}],
  ["leave(.s)?|endfinally", (m) => { m.stack = null; }],
  ["ldarga(.s)?", (m) => m.push(addressOf(m.variableType(true)))],
  ["ldloca(.s)?", (m) => m.push(addressOf(m.variableType(false)))],
  ["ldarg.*", (m) => m.push(m.variableType(true))],
  ["ldloc.*", (m) => m.push(m.variableType(false))],
  ["starg.*", (m) => m.pop(m.variableType(true))],
  ["stloc.*", (m) => m.pop(m.variableType(false))],
  ["ldnull", pushes(() => anyObject)],
  ["ldstr", pushes((m) => m.core("String"))],
  ["ldc.i4.*|sizeof", pushes(() => int32)],
  ["ldc.*", pushes(bySuffix)],
  ["dup", (m) => [m.popAny()].flatMap((value) => [m.push(value), m.push(value)])],
  ["pop", (m) => m.popAny()],
  ["jmp", (m) => m.requireEmpty("nothing")],
  ["call|callvirt|calli|newobj", call],
  ["ret", returnFrom],
  ["br(true|false).*", (m) => m.popIf("an integer, an object or an address", (found) => isInteger(found) || isReference(found) || found.kind === "address")],
  ["b(eq|ne|ge|gt|le|lt).*|c(eq|gt|lt).*", comparison],
  ["switch", popIndex],
  ["add|sub|mul|div|rem", (m) => arithmetic(m, isNumber)],
  ["(add|sub|mul|div|rem)\\..*|and|or|xor", (m) => arithmetic(m, isInteger)],
  ["shl|shr.*", all(popIndex, (m) => m.push(m.popIf("an integer", isInteger)))],
  ["neg", (m) => m.push(m.popIf("a number", isNumber))],
  ["not", (m) => m.push(m.popIf("an integer", isInteger))],
  ["ckfinite", (m) => m.push(m.pop(float))],
  ["conv.(ovf.)?[iu]8?(.un)?", all((m) => m.popIf("a number", (found) => found.kind !== "struct"), pushes(bySuffix))],
  ["conv.*", all((m) => m.popIf("a number", isNumber), pushes(bySuffix))],
  ["ldind.*", all(popAddress, pushes(bySuffix))],
  ["stind.*", all(pops(bySuffix), popAddress)],
  ["ldobj", all(popAddress, pushes(typeOperand))],
  ["stobj", all(pops(typeOperand), popAddress)],
  ["cpobj", all(popAddress, popAddress)],
  ["initobj", popAddress],
  ["castclass|isinst", all(popObject, pushes((m) => objectOf(typeOperand(m))))],
  ["box", all(pops(typeOperand), pushes((m) => objectOf(typeOperand(m))))],
  ["unbox", all(popObject, pushes((m) => addressOf(typeOperand(m))))],
  ["unbox.any", all(popObject, pushes(typeOperand))],
  ["throw", popObject],
  ["(ld|st)s?flda?", fieldAccess],
  ["newarr", all(popIndex, pushes((m) => Type.from({ kind: "vector", element: typeOperand(m) })))],
  ["ldlen", all((m) => popArray(m), pushes(() => nativeInt))],
  ["ldelem.*", loadElement],
  ["stelem.*", storeElement],
  ["mkrefany", all(popAddress, pushes(typedReference))],
  ["refanyval", all(pops(typedReference), pushes((m) => addressOf(typeOperand(m))))],
  ["refanytype", all(pops(typedReference), pushes((m) => m.core("RuntimeTypeHandle")))],
  ["arglist", pushes((m) => m.core("RuntimeArgumentHandle"))],
  ["ldtoken", loadToken],
  ["ldftn", pushes(() => nativeInt)],
  ["ldvirtftn", all(popObject, pushes(() => nativeInt))],
  ["localloc", all(popIndex, (m) => m.requireEmpty(), pushes(() => nativeInt))],
  ["endfilter", all(pops(() => int32), (m) => m.requireEmpty())],
  ["cpblk", all(popIndex, popAddress, popAddress)],
  ["initblk", all(popIndex, popIndex, popAddress)],
];

export const stackRuleOf = perOpCode(
  ({ name }) => present(rules.find(([pattern]) => new RegExp(`^(${pattern})$`).test(name)))[1],
);
