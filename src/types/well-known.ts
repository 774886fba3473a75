import { lazy, mapValues } from "../support/collections.ts";
import { sharedFramework } from "./framework.ts";
import type { Type } from "./type.ts";

const names = {
  /** The type of a statement, and of the result of a method that returns nothing. */
  void: "Void",
  /** C#'s `bool`. */
  boolean: "Boolean",
  /** C#'s `char`: one UTF-16 code unit, given as a string of length 1. */
  char: "Char",
  /** A signed integer of 8 bits. */
  sbyte: "SByte",
  /** An unsigned integer of 8 bits. */
  byte: "Byte",
  /** C#'s `short`. */
  int16: "Int16",
  /** C#'s `ushort`. */
  uint16: "UInt16",
  /** C#'s `int`. */
  int32: "Int32",
  /** C#'s `uint`. */
  uint32: "UInt32",
  /** C#'s `long`. Its values come back as bigints. */
  int64: "Int64",
  /** C#'s `ulong`. Its values come back as bigints. */
  uint64: "UInt64",
  /** C#'s `nint`. */
  intPtr: "IntPtr",
  /** C#'s `nuint`. */
  uintPtr: "UIntPtr",
  /** C#'s `float`. */
  single: "Single",
  /** A real of 64 bits, as JavaScript's numbers are. */
  double: "Double",
  /** A decimal number of 28 digits, held exactly as text: `"1.50"`. */
  decimal: "Decimal",
  /** Text in UTF-16, or null. */
  string: "String",
  /** The base of every type. A value needs `Expression.convert` to become one. */
  object: "Object",
  /** Given as a Date, or as text such as `"2024-02-29T13:45:00Z"`. */
  dateTime: "DateTime",
  /** Given as a Date, or as text such as `"2024-02-29T13:45:00+01:00"`. */
  dateTimeOffset: "DateTimeOffset",
  /** A length of time, held as text with the days first: `"1.12:30:00"`. */
  timeSpan: "TimeSpan",
  /** Held as text: 32 hexadecimal digits in five groups. */
  guid: "Guid",
  /** System.Type, which C#'s `typeof` gives. A constant of it is made from a `Type`. */
  type: "Type",
  /** The base of what is thrown, so a catch of it takes any exception. */
  exception: "Exception",
  /** The static class System.Math, for `Expression.call` to find its methods by name. */
  math: "Math",
};

/** The everyday types of namespace System. They belong to every universe, and each loads on first use. */
export const Types = Object.defineProperties(
  {},
  mapValues(names, (name) => ({ enumerable: true, get: lazy(() => frameworkType(`System.${name}`)) })),
) as { readonly [Name in keyof typeof names]: Type };

/** A type of the shared framework, by its reflection name. */
export function frameworkType(fullName: string): Type {
  return sharedFramework().get(fullName);
}

/** C#'s keywords for types. */
export const typeKeywords: ReadonlyMap<string, keyof typeof Types> = new Map([
  ["void", "void"],
  ["bool", "boolean"],
  ["char", "char"],
  ["sbyte", "sbyte"],
  ["byte", "byte"],
  ["short", "int16"],
  ["ushort", "uint16"],
  ["int", "int32"],
  ["uint", "uint32"],
  ["long", "int64"],
  ["ulong", "uint64"],
  ["nint", "intPtr"],
  ["nuint", "uintPtr"],
  ["float", "single"],
  ["double", "double"],
  ["decimal", "decimal"],
  ["string", "string"],
  ["object", "object"],
]);
