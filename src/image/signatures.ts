import { ElementType, type PrimitiveName, primitiveCodes, primitivesByCode } from "../spec/element-types.ts";
import { SignatureHeader } from "../spec/flags.ts";
import type { Token } from "../spec/tables.ts";
import { type ByteReader, hex } from "../support/byte-reader.ts";
import type { ByteWriter } from "../support/byte-writer.ts";
import { indexCodings } from "./table-layout.ts";

/** A type as ECMA-335 II.23.2 spells it, with tokens not yet followed. */
export type TypeSignature =
  | { readonly kind: "Primitive"; readonly name: PrimitiveName }
  | { readonly kind: "Class" | "ValueType"; readonly token: Token }
  | { readonly kind: "Pointer" | "ByRef" | "Vector" | "Pinned"; readonly element: TypeSignature }
  | {
      readonly kind: "Array";
      readonly element: TypeSignature;
      readonly rank: number;
      readonly bounds?: ArrayBounds | undefined;
    }
  | { readonly kind: "TypeVariable" | "MethodVariable"; readonly index: number }
  | { readonly kind: "GenericInstance"; readonly definition: TypeSignature; readonly arguments: TypeSignature[] }
  | { readonly kind: "RequiredModifier" | "OptionalModifier"; readonly token: Token; readonly element: TypeSignature }
  | { readonly kind: "FunctionPointer"; readonly signature: MethodSignature<TypeSignature> };

/**
 * II.23.2.13, for the first so many dimensions. They make no other type, but the runtime finds a member only by a
 * signature that repeats them. Absent bounds are those that C# writes: no sizes, and zero for each lower bound.
 */
export interface ArrayBounds {
  readonly sizes: readonly number[];
  readonly lowerBounds: readonly number[];
}

/** The signature of a method, a call site or a property. */
export interface MethodSignature<T> {
  /** The calling convention and its flags: see `SignatureHeader`. */
  readonly header: number;
  /** How many generic parameters the method declares. */
  readonly genericArity: number;
  /** Void if it returns nothing. */
  readonly returnType: T;
  /** Without `this`. */
  readonly parameterTypes: readonly T[];
  /** At a vararg call site, how many parameters come before the extra arguments. */
  readonly fixedCount?: number | undefined;
}

export function mapSignature<A, B>(signature: MethodSignature<A>, map: (type: A) => B): MethodSignature<B> {
  return {
    header: signature.header,
    genericArity: signature.genericArity,
    returnType: map(signature.returnType),
    parameterTypes: signature.parameterTypes.map((type) => map(type)),
    fixedCount: signature.fixedCount,
  };
}

const deepestType = 200;
const highestRank = 32;
const kindsByCode = new Map(
  Object.entries(ElementType).map(([kind, code]) => [code as number, kind as keyof typeof ElementType]),
);

export function readType(blob: ByteReader, depth = 0): TypeSignature {
  if (depth > deepestType) blob.fail(`a signature nests more than ${deepestType} types`);
  const code = blob.u8();
  const name = primitivesByCode.get(code);
  if (name) return { kind: "Primitive", name };
  const inner = () => readType(blob, depth + 1);
  const kind = kindsByCode.get(code);
  switch (kind) {
    case "Class":
    case "ValueType":
      return { kind, token: indexCodings.TypeDefOrRef.decode(blob.compressed()) };
    case "Pointer":
    case "ByRef":
    case "Vector":
    case "Pinned":
      return { kind, element: inner() };
    case "Array": {
      const [element, rank] = [inner(), blob.compressed()];
      if (rank < 1 || rank > highestRank) blob.fail(`a signature has an array of rank ${rank}`);
      const sizes = readList(blob, () => blob.compressed());
      const lowerBounds = readList(blob, () => blob.compressedSigned());
      const isUsual = sizes.length === 0 && lowerBounds.length === rank && lowerBounds.every((bound) => bound === 0);
      return { kind, element, rank, bounds: isUsual ? undefined : { sizes, lowerBounds } };
    }
    case "TypeVariable":
    case "MethodVariable":
      return { kind, index: blob.compressed() };
    case "GenericInstance":
      return { kind, definition: inner(), arguments: readList(blob, inner) };
    case "RequiredModifier":
    case "OptionalModifier":
      return { kind, token: indexCodings.TypeDefOrRef.decode(blob.compressed()), element: inner() };
    case "FunctionPointer":
      return { kind, signature: readMethodSignature(blob, depth + 1) };
    case "Sentinel":
    case undefined:
      return blob.fail(`a signature has 0x${hex(code, 2)} where a type should be`);
  }
}

export function writeType(blob: ByteWriter, type: TypeSignature): ByteWriter {
  if (type.kind === "Primitive") return blob.u8(primitiveCodes[type.name]);
  blob.u8(ElementType[type.kind]);
  switch (type.kind) {
    case "Class":
    case "ValueType":
      return blob.compressed(indexCodings.TypeDefOrRef.encode(type.token));
    case "Pointer":
    case "ByRef":
    case "Vector":
    case "Pinned":
      return writeType(blob, type.element);
    case "Array": {
      const { sizes = [], lowerBounds = new Array<number>(type.rank).fill(0) } = type.bounds ?? {};
      writeType(blob, type.element).compressed(type.rank).compressed(sizes.length);
      for (const size of sizes) blob.compressed(size);
      blob.compressed(lowerBounds.length);
      for (const bound of lowerBounds) blob.compressedSigned(bound);
      return blob;
    }
    case "TypeVariable":
    case "MethodVariable":
      return blob.compressed(type.index);
    case "GenericInstance":
      return writeTypeList(writeType(blob, type.definition), type.arguments);
    case "RequiredModifier":
    case "OptionalModifier":
      return writeType(blob.compressed(indexCodings.TypeDefOrRef.encode(type.token)), type.element);
    case "FunctionPointer":
      return writeMethodSignature(blob, type.signature);
  }
}

export function readMethodSignature(blob: ByteReader, depth = 0): MethodSignature<TypeSignature> {
  const header = blob.u8();
  const genericArity = header & SignatureHeader.Generic ? blob.compressed() : 0;
  const count = blob.compressed();
  const returnType = readType(blob, depth);
  const parameterTypes: TypeSignature[] = [];
  let fixedCount: number | undefined;
  while (parameterTypes.length < count) {
    if (blob.peek() === ElementType.Sentinel) {
      blob.skip(1);
      fixedCount = parameterTypes.length;
    }
    parameterTypes.push(readType(blob, depth));
  }
  return { header, genericArity, returnType, parameterTypes, fixedCount };
}

export function writeMethodSignature(blob: ByteWriter, signature: MethodSignature<TypeSignature>): ByteWriter {
  blob.u8(signature.header);
  if (signature.header & SignatureHeader.Generic) blob.compressed(signature.genericArity);
  writeType(blob.compressed(signature.parameterTypes.length), signature.returnType);
  for (const [index, type] of signature.parameterTypes.entries()) {
    if (index === signature.fixedCount) blob.u8(ElementType.Sentinel);
    writeType(blob, type);
  }
  return blob;
}

/** The body of a signature of locals or of a generic method's arguments, after its header. */
export function readTypeList(blob: ByteReader): TypeSignature[] {
  return readList(blob, () => readType(blob));
}

export function writeTypeList(blob: ByteWriter, types: readonly TypeSignature[]): ByteWriter {
  return types.reduce(writeType, blob.compressed(types.length));
}

function readList<T>(blob: ByteReader, readItem: () => T): T[] {
  const items: T[] = [];
  for (let count = blob.compressed(); count > 0; count--) items.push(readItem());
  return items;
}
