import { integerFormats } from "../../spec/element-types.ts";
import { present, ValueError } from "../../support/errors.ts";
import { didYouMean } from "../../support/near-matches.ts";
import { quoted } from "../../support/text.ts";
import { findInstanceOf, withoutByRef, withoutNullable } from "../assignability.ts";
import { enumMembersOf } from "../enums.ts";
import { type Member, MemberInfo } from "../members.ts";
import { Type } from "../type.ts";
import { frameworkType, Types } from "../well-known.ts";
import { contentMember, contentTypeOf, repeatsItsContent } from "./contents.ts";
import { formatOf } from "./formats.ts";
import { originOf } from "./origins.ts";
import { convertItems, convertMembers } from "./paths.ts";
import { elementTypeOf, isTypedArray } from "./typed-arrays.ts";

/** A .NET value as JavaScript holds it. docs/values.md has the table. */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | Type
  | Member
  | TypedValue
  | LiveValue
  | readonly Value[]
  | { readonly [member: string]: Value };

/** A value with the type that it has at run time, for a place of a more general type. */
export class TypedValue {
  /** @internal */
  constructor(
    /** In its one exact form, such as a bigint for a long. */
    readonly value: Value,
    /** The type that it has at run time. */
    readonly type: Type,
  ) {}
}

/** What `typed` was given, where that holds a value from .NET, which is more than its members. */
export const typedReturns = new WeakMap<TypedValue, { readonly value: unknown; readonly type: Type }>();

/** Says which .NET type a value has where `object` or a base type is expected: `typed("1.50", Types.decimal)`. */
export function typed(value: unknown, type: Type): TypedValue {
  const isReturned = holdsReturned(value);
  const converted = isReturned ? toValueIfPossible(value, type) : toValue(value, type);
  const result = converted instanceof TypedValue ? converted : new TypedValue(converted, withoutNullable(type));
  if (isReturned && result !== value) typedReturns.set(result, { value, type: withoutNullable(type) });
  return result;
}

function holdsReturned(value: unknown, depth = 0): boolean {
  requireShallow(depth);
  if (value instanceof TypedValue) return typedReturns.has(value);
  const parts = Array.isArray(value) ? value : isPlainObject(value) ? Object.values(value) : [];
  return originOf(value) !== undefined || parts.some((part) => holdsReturned(part, depth + 1));
}

function toValueIfPossible(value: unknown, type: Type): Value {
  try {
    return toValue(value, type);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    return new ArgumentOnly(error);
  }
}

/** A number as it was written, before it is known whether it is a real, a long or a decimal. */
export class NumberText {
  constructor(readonly text: string) {}

  for(type: Type): number | bigint | string {
    if (integerRange(type)) return this.text.replace(/\.0+$/, "");
    if (formatOf(type)) return this.text;
    const isLong = /^-?\d+$/.test(this.text) && !type.isValueType && Math.abs(Number(this.text)) >= 2 ** 31;
    return isLong ? BigInt(this.text) : Number(this.text);
  }
}

export type WireWriter = (part: Value) => unknown;

/** An object that exists only in a running .NET process. */
export abstract class LiveValue {
  /** @internal What stands for it in JSON. */
  abstract toWire(write: WireWriter): object;
}

/** A value that can be passed back to .NET, but that its members cannot make a constant of. */
class ArgumentOnly extends LiveValue {
  constructor(private readonly error: ValueError) {
    super();
  }

  toWire(): never {
    throw this.error;
  }
}

const reflectionClasses = {
  Field: "FieldInfo",
  Method: "MethodInfo",
  Constructor: "ConstructorInfo",
  Property: "PropertyInfo",
  Event: "EventInfo",
};
export const deepestValue = 500;

export function requireShallow(depth: number): void {
  if (depth > deepestValue) throw new ValueError(`the value holds itself, or is over ${deepestValue} levels deep`);
}

/** The type of a value that comes with none. */
export function inferType(input: unknown, depth = 0): Type {
  requireShallow(depth);
  if (input === null) return Types.object;
  if (typeof input === "boolean") return Types.boolean;
  if (typeof input === "number") return Object.is(input, input | 0) ? Types.int32 : Types.double;
  if (typeof input === "bigint") return input >= 1n << 63n ? Types.uint64 : Types.int64;
  if (typeof input === "string") return Types.string;
  if (input instanceof TypedValue) return input.type;
  if (input instanceof NumberText) return inferType(input.for(Types.object));
  if (input instanceof Date) return Types.dateTime;
  if (input instanceof Type) return Types.type;
  if (input instanceof MemberInfo)
    return frameworkType(`System.Reflection.${reflectionClasses[(input as Member).memberType]}`);
  if (isTypedArray(input)) return elementTypeOf(input).makeArrayType();
  if (!Array.isArray(input)) throw new ValueError(`the .NET type of ${describe(input)} is not known, so give it too`);
  const types = new Set(input.map((item) => inferType(item, depth + 1)));
  if (types.size === 2 && types.has(Types.int32) && types.has(Types.double)) return Types.double.makeArrayType();
  return (types.size === 1 ? present([...types][0]) : Types.object).makeArrayType();
}

type Converter = (input: unknown, declared: Type, depth: number) => Value;

/** Checks a JavaScript value against a type, and gives it in its one exact form. */
export function toValue(input: unknown, declared: Type, depth = 0, toPart: Converter = toValue): Value {
  requireShallow(depth);
  const target = withoutByRef(declared);
  const type = withoutNullable(target);
  const refuse = (need: string): never => {
    throw new ValueError(`${describe(input)} is not a value of ${target}, which needs ${need}`);
  };
  if (input instanceof LiveValue) return input;
  if (input instanceof NumberText) return toValue(input.for(type), declared, depth);
  if (input === null) return target.isValueType && !target.isNullable ? refuse("a value that is not null") : null;
  if (input instanceof TypedValue) {
    if (!target.isAssignableFrom(input.type)) refuse(`a type other than ${input.type}`);
    return input.type === type || input.value === null ? input.value : input;
  }
  if (type.isValueType || type === Types.string) {
    const scalar = toScalar(input, type, refuse);
    if (scalar !== undefined) return scalar;
  }
  const convert = (item: unknown, itemType: Type) => toPart(item, itemType, depth + 1);
  const items = isTypedArray(input) && type !== Types.object ? [...input] : input;
  if (type.isArray) return toArray(items, type.arrayRank, (item) => convert(item, present(type.elementType)), refuse);
  const itemType = Array.isArray(items) && itemTypeOf(type);
  if (itemType) {
    const converted = convertItems(items as unknown[], (item) => convert(item, itemType));
    return type.isInterface && type.isAssignableFrom(itemType.makeArrayType())
      ? new TypedValue(converted, itemType.makeArrayType())
      : converted;
  }
  if (isPlainObject(input) && type !== Types.object) {
    const types = new Map(namesToKeep(input, type).map((name) => [name, memberType(type, name)]));
    const members = Object.fromEntries([...types.keys()].map((name) => [name, input[name]]));
    return convertMembers(members, (item, name) => convert(item, present(types.get(name))));
  }
  if (input === undefined) return refuse("a value, or null");
  // An array that holds values from .NET has items of types that only the host knows.
  const actual =
    toPart !== toValue && Array.isArray(input) && input.some(isReturnedObject)
      ? Types.object.makeArrayType()
      : inferType(input);
  // At run time these are of classes more specific than Type and MethodInfo, which .NET's own trees name.
  if ((input instanceof Type || input instanceof MemberInfo) && actual.isAssignableFrom(type)) return input as Value;
  if (!type.isAssignableFrom(actual)) return refuse("an object with its members");
  const value = input instanceof Type || input instanceof MemberInfo ? (input as Value) : convert(input, actual);
  return actual === type ? value : new TypedValue(value, actual);
}

function isReturnedObject(item: unknown): boolean {
  return Array.isArray(item)
    ? originOf(item) !== undefined || item.some(isReturnedObject)
    : originOf(item) !== undefined;
}

/** Tree JSON has no place for a Content. */
function namesToKeep(members: object, type: Type): string[] {
  const names = Object.keys(members);
  if (!contentTypeOf(type) || !names.includes(contentMember)) return names;
  if (repeatsItsContent(type) && names.length > 1) return names.filter((name) => name !== contentMember);
  throw new ValueError(`a constant of ${type} cannot be made from its ${contentMember}. Use Expression.slot for it`);
}

/** Undefined for a struct that goes by its members. */
function toScalar(input: unknown, type: Type, refuse: (need: string) => never): Value | undefined {
  if (type.isEnum && typeof input === "string" && !/^-?\d+$/.test(input)) return enumValue(input, type);
  // IL can base an enum on char, whose values are numbers like any other enum's.
  if (type.isEnum && type.primitive === "Char") return toScalar(input, Types.uint16, refuse);
  const name = type.primitive ?? type.coreName;
  if (name === "Boolean") return typeof input === "boolean" ? input : refuse("true or false");
  if (name === "String") return typeof input === "string" ? input : refuse("a string");
  if (name === "Char") return typeof input === "string" && input.length === 1 ? input : refuse("a string of length 1");
  if (name === "Single" || name === "Double") {
    if (typeof input !== "number") return refuse("a number");
    return name === "Single" ? Math.fround(input) : input;
  }
  const range = integerRange(type);
  if (range) {
    const isDigits = typeof input === "string" && /^-?\d{1,1000}$/.test(input);
    const isInteger = typeof input === "bigint" || Number.isInteger(input) || isDigits;
    const value = isInteger ? BigInt(input as bigint | number | string) : refuse("an integer");
    if (value < range.min || value > range.max) refuse(`an integer from ${range.min} to ${range.max}`);
    if (typeof input === "number" && !Number.isSafeInteger(input))
      refuse("an integer, as a bigint if it is beyond 2^53");
    return range.max < 2 ** 32 ? Number(value) : value;
  }
  const format = formatOf(type);
  if (!format) return undefined;
  const text = input instanceof Date ? input.toJSON() : Object.is(input, -0) ? "-0" : String(input);
  return format.parse(text)?.text ?? refuse(`text like "${format.example}", within its range and precision`);
}

const wideIntegers = new Map([
  ["IntPtr", { bits: 64, signed: true }],
  ["UIntPtr", { bits: 64, signed: false }],
  ["Int128", { bits: 128, signed: true }],
  ["UInt128", { bits: 128, signed: false }],
]);

export function integerRange(type: Type): { min: bigint | number; max: bigint | number } | undefined {
  if (type.isShared && type.definition?.fullName === "System.Numerics.BigInteger")
    return { min: -Infinity, max: Infinity };
  const format = (type.primitive && integerFormats[type.primitive]) ?? wideIntegers.get(type.coreName ?? "");
  if (!format) return undefined;
  const size = 1n << BigInt(format.signed ? format.bits - 1 : format.bits);
  return { min: format.signed ? -size : 0n, max: size - 1n };
}

/** Reads `Monday`, or `ReadOnly, Hidden`. */
function enumValue(text: string, type: Type): Value {
  const members = new Map(enumMembersOf(type).map(({ field, bits }) => [field.name, bits]));
  const bits = text.split(/\s*[,|]\s*/).map((name) => {
    const value = members.get(name);
    if (value === undefined) throw new ValueError(`${type} has no member ${name}.${didYouMean(name, members.keys())}`);
    return value;
  });
  return toValue(
    bits.reduce((all, each) => all | each),
    type,
  );
}

function toArray(
  input: unknown,
  rank: number,
  convert: (item: unknown) => Value,
  refuse: (need: string) => never,
): Value[] {
  if (!Array.isArray(input)) return refuse("an array for each dimension");
  if (rank === 1) return convertItems(input, convert);
  const rows = convertItems(input, (row) => toArray(row, rank - 1, convert, refuse));
  const shapes = new Set(rows.map((row) => lengthsOf(row, rank - 1).join()));
  return shapes.size > 1 ? refuse("rows of one length") : rows;
}

/** The lengths of the dimensions of an array that is held as nested arrays. */
export function lengthsOf(array: readonly Value[], rank: number): number[] {
  return rank === 0 ? [] : [array.length, ...lengthsOf((array[0] ?? []) as Value[], rank - 1)];
}

export function itemTypeOf(type: Type): Type | undefined {
  return type.isArray
    ? present(type.elementType)
    : findInstanceOf(frameworkType("System.Collections.Generic.IEnumerable`1"), type)?.genericArguments[0];
}

const dataMembersOf = (type: Type) =>
  [...type.getFields(), ...type.getProperties()].filter((member) => !member.isStatic);

export function findMemberType(type: Type, name: string): Type | undefined {
  const dictionary = ["IDictionary`2", "IReadOnlyDictionary`2"]
    .map((each) => findInstanceOf(frameworkType(`System.Collections.Generic.${each}`), type))
    .find(Boolean);
  if (dictionary) return present(dictionary.genericArguments[1]);
  const member = dataMembersOf(type).find((each) => each.name === name);
  return member && (member.memberType === "Field" ? member.fieldType : member.propertyType);
}

function memberType(type: Type, name: string): Type {
  const found = findMemberType(type, name);
  if (found) return found;
  const names = dataMembersOf(type).map((each) => each.name);
  throw new ValueError(`${type} has no public field or property ${name}.${didYouMean(name, names)}`);
}

export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function describe(input: unknown): string {
  if (typeof input === "string") return quoted(input.length > 60 ? `${input.slice(0, 60)}...` : input);
  if (input instanceof TypedValue) return describe(input.value);
  if (Array.isArray(input) || isTypedArray(input)) return "an array";
  return isPlainObject(input) ? "an object" : typeof input === "function" ? "a function" : String(input);
}

/** Runs a conversion, and says where the value was going if it fails. */
export function explained<T>(where: string, convert: () => T, Failure: new (message: string) => Error = ValueError): T {
  try {
    return convert();
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new Failure(`${where}: ${error.message}${/[.?]$/.test(error.message) ? "" : "."}`);
  }
}
