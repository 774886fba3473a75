/** ECMA-335 II.23.1.16: the types of namespace System that a signature gives as one byte. */
export const primitiveCodes = {
  Void: 0x01,
  Boolean: 0x02,
  Char: 0x03,
  SByte: 0x04,
  Byte: 0x05,
  Int16: 0x06,
  UInt16: 0x07,
  Int32: 0x08,
  UInt32: 0x09,
  Int64: 0x0a,
  UInt64: 0x0b,
  Single: 0x0c,
  Double: 0x0d,
  String: 0x0e,
  TypedReference: 0x16,
  IntPtr: 0x18,
  UIntPtr: 0x19,
  Object: 0x1c,
} as const;

export type PrimitiveName = keyof typeof primitiveCodes;

export const primitivesByCode: ReadonlyMap<number, PrimitiveName> = new Map(
  Object.entries(primitiveCodes).map(([name, code]) => [code, name as PrimitiveName]),
);

/** The other element types, which have operands. */
export const ElementType = {
  Pointer: 0x0f,
  ByRef: 0x10,
  ValueType: 0x11,
  Class: 0x12,
  TypeVariable: 0x13,
  Array: 0x14,
  GenericInstance: 0x15,
  FunctionPointer: 0x1b,
  Vector: 0x1d,
  MethodVariable: 0x1e,
  RequiredModifier: 0x1f,
  OptionalModifier: 0x20,
  Sentinel: 0x41,
  Pinned: 0x45,
} as const;

export interface IntegerFormat {
  readonly bits: 8 | 16 | 32 | 64;
  readonly signed: boolean;
}

/** I.12.1: the primitives that are integers of a fixed width. */
export const integerFormats: Readonly<Partial<Record<PrimitiveName, IntegerFormat>>> = {
  SByte: { bits: 8, signed: true },
  Byte: { bits: 8, signed: false },
  Int16: { bits: 16, signed: true },
  UInt16: { bits: 16, signed: false },
  Char: { bits: 16, signed: false },
  Int32: { bits: 32, signed: true },
  UInt32: { bits: 32, signed: false },
  Int64: { bits: 64, signed: true },
  UInt64: { bits: 64, signed: false },
};
