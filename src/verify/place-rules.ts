import { perOpCode } from "../spec/opcodes.ts";
import { present } from "../support/errors.ts";
import type { GenericParameter } from "../types/defined-type.ts";
import type { FieldInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { fits, fitsSafely, isReadableAs, isStoredAlike } from "./compatibility.ts";
import type { Machine, Role } from "./machine.ts";
import {
  anyObject,
  float32,
  float64,
  int8,
  int16,
  int32,
  int64,
  isAddress,
  isIndex,
  isReference,
  nativeInt,
  StackValue,
  selfOf,
  valueOfType,
} from "./stack-values.ts";
import { violate } from "./verification-error.ts";

// The instructions that reach a place: through an address, in an array, or in a field.

/** The kind of value that a name ends in, as `ldind.i4` does. */
export const suffixValueOf = perOpCode(({ name }): StackValue => {
  const suffix =
    name
      .replace(/\.(un|s)$/, "")
      .split(".")
      .at(-1) ?? "";
  if (suffix === "ref") return anyObject;
  if (suffix.startsWith("r")) return suffix === "r4" ? float32 : float64;
  return { 1: int8, 2: int16, 4: int32, 8: int64 }[suffix.slice(1)] ?? nativeInt;
});

export const popIndex = (m: Machine) => m.popIf("int32 or native int", isIndex);
export const popAddress = (m: Machine) => m.popIf("an address", isAddress);

/** What the instruction reads or writes. */
const accessed = (m: Machine) => (m.operand ? valueOfType(m.type) : suffixValueOf(m.opcode));

function accessedText(m: Machine): string {
  const value = accessed(m);
  return String(m.operand ?? (value === anyObject ? "objects" : value.storage));
}

function popValue(m: Machine): StackValue {
  if (m.operand) return m.popFor(m.type);
  const value = accessed(m);
  return value === anyObject ? m.popIf("an object", isReference) : m.pop(value);
}

/** Returns the types that it may point to, each of which must pass `suits` if the check is strict. */
function popTarget(m: Machine, suits: (held: StackValue) => boolean): readonly Type[] {
  const address = popAddress(m);
  if (m.strict && !address.types.every((type) => suits(valueOfType(type))))
    violate(`${m.name} expected an address that holds ${accessedText(m)}, but found ${address}.`);
  return address.types;
}

export function loadIndirect(m: Machine): void {
  const value = accessed(m);
  const types = popTarget(m, (held) => isReadableAs(held, value));
  m.push(m.strict && value === anyObject ? new StackValue("object", types) : value);
}

export function storeIndirect(m: Machine): void {
  writeThroughAddress(m, popValue(m));
}

export function copyIndirect(m: Machine): void {
  loadIndirect(m);
  storeIndirect(m);
}

export function clearIndirect(m: Machine): void {
  writeThroughAddress(m, anyObject);
}

/** `stored` counts only if the place holds a reference. */
function writeThroughAddress(m: Machine, stored: StackValue): void {
  const types = popTarget(m, (held) => isWritable(held, accessed(m)));
  if (!m.strict || !isReference(accessed(m))) return;
  const unfit = types.find((type) => !fitsSafely(stored, valueOfType(type)));
  if (unfit) violate(`${m.name} expected ${unfit}, to which the address points, but found ${stored}.`);
}

function isWritable(held: StackValue, value: StackValue): boolean {
  return isReference(held) ? isReference(value) : isStoredAlike(held, value);
}

/** A typed reference can be written through as well as read. */
export function popExactAddress(m: Machine): void {
  popTarget(m, (held) => isStoredAlike(held, accessed(m)));
}

const isVector = ({ shape }: Type) => shape.kind === "vector";

/** A generic parameter can be constrained to an array. */
const vectorOf = (type: Type) =>
  isVector(type) ? type : type.isGenericParameter ? (type as GenericParameter).constraints.find(isVector) : undefined;
const isArray = (found: StackValue) => isReference(found) && found.types.every(vectorOf);
const mayBeArray = (found: StackValue) =>
  isArray(found) || (isReference(found) && found.types.some((type) => isVector(type) || !type.isSealed));

/** Returns the types that its elements may have: none, if that is not known. */
export function popArray(m: Machine): readonly Type[] {
  const { types } = m.popIf("an array", m.strict ? isArray : mayBeArray);
  return types.every(vectorOf) ? types.map((type) => present(vectorOf(type)?.elementType)) : [];
}

function popElement(m: Machine, suits: (held: StackValue, value: StackValue) => boolean): readonly Type[] {
  const value = accessed(m);
  popIndex(m);
  const types = popArray(m);
  const unfit = types.filter((type) => !(m.strict ? suits : isOfOneKind)(valueOfType(type), value));
  if (unfit.length > 0 && (m.strict || unfit.length === types.length))
    violate(`${m.name} expected an array of ${accessedText(m)}, but found one of ${unfit[0]}.`);
  return types;
}

function isOfOneKind(held: StackValue, value: StackValue): boolean {
  return (isReference(held) && isReference(value)) || (held.kind === value.kind && fits(held, value));
}

export function loadElement(m: Machine): void {
  const value = accessed(m);
  const types = popElement(m, isReadableAs);
  m.push(value === anyObject ? new StackValue("object", types) : value);
}

export function loadElementAddress(m: Machine): void {
  popElement(m, isReadableAs);
  m.push(new StackValue("address", [m.type]));
}

export function storeElement(m: Machine): void {
  const stored = popValue(m);
  const types = popElement(m, isWritable);
  if (!m.strict || !isReference(stored)) return;
  const unfit = types.find((type) => !fitsSafely(stored, valueOfType(type)));
  if (unfit) violate(`${m.name} expected ${unfit} as the array's element, but found ${stored}.`);
}

const asOwner: Role = () => " as the field's owner";
const forField: Role = (m) => ` for ${m.operand}`;

export const fieldOf = (m: Machine) => m.operand as FieldInfo;
export const popFieldValue = (m: Machine) => m.popFor(fieldOf(m).fieldType, forField);

/** A struct's field can be read from the value itself. Anything more needs its address. */
export function popOwner(m: Machine, onlyReads: boolean): StackValue {
  const { declaringType: owner, isStatic } = fieldOf(m);
  if (isStatic) return m.popAny();
  const self = selfOf(owner);
  const owns = (found: StackValue) =>
    m.fits(found, self) ||
    (!m.strict && isAddress(found)) ||
    (onlyReads && owner.isValueType && fits(found, valueOfType(owner)));
  return m.popIf(self, owns, asOwner);
}
