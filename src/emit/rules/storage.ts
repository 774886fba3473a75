import { literalSizeOf } from "../../image/literals.ts";
import { TypeAttributes } from "../../spec/flags.ts";
import { alignUp, ByteReader } from "../../support/byte-reader.ts";
import { present } from "../../support/errors.ts";
import type { DefinedType } from "../../types/defined-type.ts";
import { LoadedType } from "../../types/loaded-type.ts";
import type { FieldInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import type { TypeBuilder } from "../type-builder.ts";

// How a 64-bit runtime lays values out in managed memory, as far as the garbage collector cares.

export const pointerSize = 8;

interface Storage {
  readonly size: number;
  readonly alignment: number;
  /** By offset. All other bytes are plain data. */
  readonly pointers: ReadonlyMap<number, "object" | "by-ref">;
  /** An automatic layout puts structs last. */
  readonly isStruct?: boolean;
}

const plain = (size: number, alignment = size): Storage => ({ size, alignment, pointers: new Map() });
const pointer = (kind: "object" | "by-ref"): Storage => ({ ...plain(pointerSize), pointers: new Map([[0, kind]]) });

/**
 * Reference assemblies hide the fields of the framework's structs. Any that is not here counts as the least that it can
 * be.
 */
// biome-ignore format: a table
const coreStorage: Readonly<Record<string, Storage>> = {
  Half: plain(2), DateOnly: plain(4), IntPtr: plain(8), UIntPtr: plain(8),
  DateTime: plain(8), TimeOnly: plain(8), TimeSpan: plain(8), Guid: plain(16, 4), Decimal: plain(16, 8), DateTimeOffset: plain(16, 8),
  Int128: plain(16), UInt128: plain(16),
  ...Object.fromEntries(["Span`1", "ReadOnlySpan`1", "TypedReference"].map((name) => [name, { ...pointer("by-ref"), size: 16 }])),
};

export const instanceFieldsOf = (type: Type) => type.declared.fields.filter((field) => !field.isStatic);
export const layoutOf = ({ definition }: Type) => (definition?.attributes ?? 0) & TypeAttributes.LayoutMask;

export function inlineLengthOf({ customAttributes }: DefinedType): number | undefined {
  const found = customAttributes.find(
    ({ typeName }) => typeName === "System.Runtime.CompilerServices.InlineArrayAttribute",
  );
  return found && new ByteReader(found.blob, "InlineArray", 2).i32();
}

export const holdsObject = ({ pointers }: Storage) => [...pointers.values()].includes("object");

const hidesFields = (type: Type) =>
  type.definition?.isShared &&
  instanceFieldsOf(type).some(({ name }) => name === "_dummy" || name === "_dummyPrimitive");

/** Whether its storage is only the least that it can be. */
export function isGuessed(type: Type): boolean {
  if (!type.isValueType || type.primitive || coreStorage[type.coreName ?? ""]) return false;
  if (type.nullableUnderlyingType) return isGuessed(type.nullableUnderlyingType);
  return hidesFields(type) || instanceFieldsOf(type).some(({ fieldType }) => isGuessed(fieldType));
}

export function storageOf(declared: Type): Storage {
  const type = declared.enumUnderlyingType ?? declared;
  if (type.isPointer) return plain(pointerSize);
  if (!type.isValueType) return pointer(type.isByRef ? "by-ref" : "object");
  return { ...valueStorage(type), isStruct: !type.primitive };
}

function valueStorage(type: Type): Storage {
  const size = type.primitive && literalSizeOf(type.primitive);
  const known = size ? plain(size) : coreStorage[type.coreName ?? ""];
  if (known) return known;
  if (type.nullableUnderlyingType) {
    const parts = [plain(1), storageOf(type.nullableUnderlyingType)];
    return parts.some(({ pointers }) => pointers.size > 0) ? automatic(parts) : combine(inOrder(parts));
  }
  const fields = instanceFieldsOf(type);
  if (hidesFields(type)) return fields.some(({ name }) => name === "_dummy") ? pointer("object") : plain(1);
  const one = structStorage(type, fields);
  const length = inlineLengthOf(present(type.definition)) ?? 1;
  if (one.pointers.size === 0) return { ...one, size: one.size * length };
  return combine(
    Array.from({ length }, (_, index) => [index * one.size, one]),
    one.alignment,
  );
}

function structStorage(type: Type, fields: readonly FieldInfo[]): Storage {
  const parts = fields.map(({ fieldType }) => storageOf(fieldType));
  const { pack, size } = classLayoutOf(present(type.definition));
  const isExplicit = layoutOf(type) === TypeAttributes.ExplicitLayout;
  if (!isExplicit && (layoutOf(type) === 0 || parts.some(holdsObject))) return automatic(parts);
  const placed = isExplicit ? placedByOffset(fields, packed(parts, pack)) : inOrder(packed(parts, pack));
  const storage = combine(placed, parts.some(holdsObject) ? pointerSize : 1);
  return size === 0 ? storage : { ...storage, size: Math.max(size, endOf(placed)) };
}

function automatic(parts: readonly Storage[]): Storage {
  const placed = inAutomaticOrder(parts);
  const end = endOf(placed) || 1;
  if (end <= pointerSize) return combine(placed, 2 ** Math.ceil(Math.log2(end)));
  return combine(placed, parts.every(({ isStruct }) => isStruct) ? 1 : pointerSize);
}

type Placed = readonly [offset: number, part: Storage];

export const packed = (parts: readonly Storage[], pack: number) =>
  parts.map((part) => ({ ...part, alignment: Math.min(part.alignment, pack || 16) }));

export const placedByOffset = (fields: readonly FieldInfo[], parts: readonly Storage[]) =>
  parts.map((part, index): Placed => [fields[index]?.data.offset ?? 0, part]);

/** Small numbers fill the word that `start` is in. Objects come next, then numbers from the largest, and then structs. */
export function inAutomaticOrder(parts: readonly Storage[], start = 0): Placed[] {
  const rank = ({ size, pointers }: Storage) => size + pointers.size;
  const scalars = parts.filter(({ isStruct }) => !isStruct).sort((a, b) => rank(b) - rank(a));
  const fillers: Storage[] = [];
  for (let end = start; end % pointerSize !== 0; ) {
    const filler = scalars.find(({ size }) => end % size === 0);
    if (!filler) break;
    fillers.push(...scalars.splice(scalars.indexOf(filler), 1));
    end += filler.size;
  }
  return inOrder([...fillers, ...scalars, ...parts.filter(({ isStruct }) => isStruct)], start);
}

export function inOrder(parts: readonly Storage[], start = 0): Placed[] {
  let end = start;
  return parts.map((part) => {
    const offset = alignUp(end, part.alignment);
    end = offset + part.size;
    return [offset, part];
  });
}

export const endOf = (placed: readonly Placed[]) =>
  placed.reduce((end, [offset, { size }]) => Math.max(end, offset + size), 0);

function combine(placed: readonly Placed[], leastAlignment = 1): Storage {
  const alignment = placed.reduce((most, [, part]) => Math.max(most, part.alignment), leastAlignment);
  const pointers = placed.flatMap(([offset, part]) =>
    [...part.pointers].map(([at, kind]) => [offset + at, kind] as const),
  );
  return { size: alignUp(endOf(placed) || 1, alignment), alignment, pointers: new Map(pointers) };
}

export function classLayoutOf(type: DefinedType): { pack: number; size: number } {
  if (!(type instanceof LoadedType)) return type as TypeBuilder;
  const table = type.assembly.metadata.tables.ClassLayout;
  const [row] = table.where("parent", type.token);
  return row ? { pack: table.cell(row, "packingSize"), size: table.cell(row, "classSize") } : { pack: 0, size: 0 };
}
