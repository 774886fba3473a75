import type { OpCode } from "../spec/opcodes.ts";
import { present } from "../support/errors.ts";
import { withoutNullable } from "../types/assignability.ts";
import { FieldInfo, MethodBase } from "../types/members.ts";
import { Type } from "../types/type.ts";
import { call, construct, jump, loadFunction, returnFrom } from "./call-rules.ts";
import { fits } from "./compatibility.ts";
import type { Machine } from "./machine.ts";
import {
  clearIndirect,
  copyIndirect,
  fieldOf,
  loadElement,
  loadElementAddress,
  loadIndirect,
  popAddress,
  popArray,
  popExactAddress,
  popFieldValue,
  popIndex,
  popOwner,
  storeElement,
  storeIndirect,
  suffixValueOf,
} from "./place-rules.ts";
import {
  addressOf,
  anyAddress,
  anyObject,
  float64,
  int32,
  isIndex,
  isReference,
  nativeInt,
  StackValue,
  valueOfType,
} from "./stack-values.ts";
import { violate } from "./verification-error.ts";

// What each instruction takes from the stack and leaves on it: ECMA-335 III.3 and III.4.

type Rule = (machine: Machine) => unknown;

const isInteger = ({ kind }: StackValue) => kind === "int32" || kind === "int64" || kind === "native int";
const isNumber = (value: StackValue) => isInteger(value) || value.kind === "float";
const isScalar = ({ kind }: StackValue) => kind !== "struct";
const isCondition = (value: StackValue) => isInteger(value) || isReference(value) || value.kind === "address";
const popObject = (m: Machine) => m.popIf("an object", isReference);
const pushObject = (m: Machine) => m.push(new StackValue("object", [withoutNullable(m.type)]));
const pushSuffix = (m: Machine) => m.push(computed(suffixValueOf(m.opcode)));
const pushField = (m: Machine) => m.push(valueOfType(fieldOf(m).fieldType));
const pushFieldAddress = (m: Machine) => m.push(addressOf(fieldOf(m).fieldType));
const typedReference = (m: Machine) => m.core("System.TypedReference");

/** A small integer or a function pointer that has been computed with is only a number. */
const computed = (value: StackValue) => (value.kind === "int32" ? int32 : value.method ? nativeInt : value);

/** III.1.5, tables 2, 5 and 7. */
function arithmetic(m: Machine, accepts: (value: StackValue) => boolean): void {
  const right = m.popAny();
  const left = m.popAny();
  if (accepts(left) && accepts(right) && fits(left, right))
    m.push(left.kind === right.kind ? computed(left) : nativeInt);
  else addressArithmetic(m, left, right);
}

function addressArithmetic(m: Machine, left: StackValue, right: StackValue): void {
  const offsets = (address: StackValue, offset: StackValue) => address.kind === "address" && isIndex(offset);
  const [isAdd, isSub] = [/^add(\.ovf\.un)?$/.test(m.name), /^sub(\.ovf\.un)?$/.test(m.name)];
  if (((isAdd || isSub) && offsets(left, right)) || (isAdd && offsets(right, left))) m.push(anyAddress);
  else if (isSub && right.kind === "address" && fits(left, right)) m.push(nativeInt);
  else mismatch(m, left, right);
}

/** Table 4. */
function comparison(m: Machine, takesObjects: boolean): void {
  const right = m.popAny();
  const left = m.popAny();
  const compares = isReference(left) ? takesObjects && isReference(right) : isScalar(left) && fits(left, right);
  if (!compares) mismatch(m, left, right);
  if (m.opcode.pushes) m.push(int32);
}

function mismatch(m: Machine, left: StackValue, right: StackValue): never {
  return violate(`${m.name} expected two values of one kind that it works on, but found ${left} and ${right}.`);
}

function loadToken(m: Machine): void {
  const { operand } = m;
  const subject = operand instanceof FieldInfo ? "Field" : operand instanceof MethodBase ? "Method" : "Type";
  m.push(m.core(`System.Runtime${subject}Handle`));
}

/** The first pattern that matches an opcode's whole name gives its rule. Pops go from the top of the stack down. */
// biome-ignore format: a table
const rules: readonly (readonly [string, Rule])[] = [
  ["nop|break|br(.s)?|rethrow|.*\\.", () => {}],
  ["leave(.s)?|endfinally", (m) => { m.stack = null; }],
  ["ldarga(.s)?", (m) => m.push(addressOf(m.variableType(true)))],
  ["ldloca(.s)?", (m) => m.push(addressOf(m.variableType(false)))],
  ["ldarg.*", (m) => m.push(valueOfType(m.variableType(true)))],
  ["ldloc.*", (m) => m.push(valueOfType(m.variableType(false)))],
  ["starg.*", (m) => m.popFor(m.variableType(true))],
  ["stloc.*", (m) => m.popFor(m.variableType(false))],
  ["ldnull", (m) => m.push(anyObject)],
  ["ldstr", (m) => m.push(m.core("System.String"))],
  ["ldc.i4.*|sizeof", (m) => m.push(int32)],
  ["ldc.*", pushSuffix],
  ["dup", (m) => { const value = m.popAny(); m.push(value); m.push(value); }],
  ["pop", (m) => m.popAny()],
  ["jmp", jump],
  ["call|callvirt|calli", call],
  ["newobj", construct],
  ["ret", returnFrom],
  ["br(true|false).*", (m) => m.popIf("an integer, an object or an address", isCondition)],
  // Objects compare only for identity, and `cgt.un` is how to test for null.
  ["b(eq|ne).*|ceq|cgt.un", (m) => comparison(m, true)],
  ["b(ge|gt|le|lt).*|c(gt|lt).*", (m) => comparison(m, false)],
  ["switch", popIndex],
  ["add|sub|mul|div|rem", (m) => arithmetic(m, isNumber)],
  ["(add|sub|mul|div|rem)\\..*|and|or|xor", (m) => arithmetic(m, isInteger)],
  ["shl|shr.*", (m) => { popIndex(m); m.push(computed(m.popIf("an integer", isInteger))); }],
  ["neg", (m) => m.push(computed(m.popIf("a number", isNumber)))],
  ["not", (m) => m.push(computed(m.popIf("an integer", isInteger)))],
  ["ckfinite", (m) => m.push(m.pop(float64))],
  ["conv.(ovf.)?[iu]8?(.un)?", (m) => { m.popIf("a number", isScalar); pushSuffix(m); }],
  ["conv.*", (m) => { m.popIf("a number", isNumber); pushSuffix(m); }],
  ["ldind.*|ldobj", loadIndirect],
  ["stind.*|stobj", storeIndirect],
  ["cpobj", copyIndirect],
  ["initobj", clearIndirect],
  ["castclass|isinst", (m) => { popObject(m); pushObject(m); }],
  ["box", (m) => { m.popFor(m.type); pushObject(m); }],
  ["unbox", (m) => { popObject(m); m.push(addressOf(m.type)); }],
  ["unbox.any", (m) => { popObject(m); m.push(valueOfType(m.type)); }],
  ["throw", popObject],
  ["ldsfld", pushField],
  ["ldsflda", pushFieldAddress],
  ["stsfld", popFieldValue],
  ["ldfld", (m) => { popOwner(m, true); pushField(m); }],
  ["ldflda", (m) => { popOwner(m, false); pushFieldAddress(m); }],
  ["stfld", (m) => { popFieldValue(m); popOwner(m, false); }],
  ["newarr", (m) => { popIndex(m); m.push(valueOfType(Type.from({ kind: "vector", element: m.type }))); }],
  ["ldlen", (m) => { popArray(m); m.push(nativeInt); }],
  ["ldelema", loadElementAddress],
  ["ldelem.*", loadElement],
  ["stelem.*", storeElement],
  ["mkrefany", (m) => { popExactAddress(m); m.push(typedReference(m)); }],
  ["refanyval", (m) => { m.pop(typedReference(m)); m.push(addressOf(m.type)); }],
  ["refanytype", (m) => { m.pop(typedReference(m)); m.push(m.core("System.RuntimeTypeHandle")); }],
  ["arglist", (m) => m.push(m.core("System.RuntimeArgumentHandle"))],
  ["ldtoken", loadToken],
  ["ld(virt)?ftn", loadFunction],
  ["localloc", (m) => { popIndex(m); m.requireEmpty(); m.push(nativeInt); }],
  ["endfilter", (m) => { m.pop(int32); m.requireEmpty(); }],
  ["cpblk", (m) => { popIndex(m); popAddress(m); popAddress(m); }],
  ["initblk", (m) => { popIndex(m); popIndex(m); popAddress(m); }],
];

export function stackRuleOf({ name }: OpCode): Rule {
  return present(rules.find(([pattern]) => new RegExp(`^(${pattern})$`).test(name)))[1];
}
