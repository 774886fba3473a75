import { lazy, mapValues } from "../support/collections.ts";
import { sharedFramework } from "./framework.ts";
import type { Type } from "./type.ts";

const names = {
  void: "Void",
  boolean: "Boolean",
  char: "Char",
  sbyte: "SByte",
  byte: "Byte",
  int16: "Int16",
  uint16: "UInt16",
  int32: "Int32",
  uint32: "UInt32",
  int64: "Int64",
  uint64: "UInt64",
  intPtr: "IntPtr",
  uintPtr: "UIntPtr",
  single: "Single",
  double: "Double",
  decimal: "Decimal",
  string: "String",
  object: "Object",
  dateTime: "DateTime",
  dateTimeOffset: "DateTimeOffset",
  timeSpan: "TimeSpan",
  guid: "Guid",
  type: "Type",
  exception: "Exception",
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
