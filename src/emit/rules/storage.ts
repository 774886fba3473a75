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

export function storageOf(declared: Type): Storage {
  const type = declared.enumUnderlyingType ?? declared;
  if (type.isPointer) return plain(pointerSize);
  if (!type.isValueType) return pointer(type.isByRef ? "by-ref" : "object");
  const size = type.primitive && literalSizeOf(type.primitive);
  const known = size ? plain(size) : coreStorage[type.coreName ?? ""];
  if (known) return known;
  if (type.nullableUnderlyingType) return arrange([plain(1), storageOf(type.nullableUnderlyingType)], [false, true]);
  const fields = instanceFieldsOf(type);
  if (fields.some(({ name }) => name === "_dummy" || name === "_dummyPrimitive") && type.definition?.isShared)
    return fields.some(({ name }) => name === "_dummy") ? pointer("object") : plain(1);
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
  const isStruct = fields.map(({ fieldType }) => fieldType.isValueType && !fieldType.primitive);
  const { pack, size } = classLayoutOf(present(type.definition));
  const hasObjects = parts.some(({ pointers }) => [...pointers.values()].includes("object"));
  const isExplicit = layoutOf(type) === TypeAttributes.ExplicitLayout;
  if (!isExplicit && (layoutOf(type) === 0 || hasObjects)) return automatic(parts, isStruct);
  const packed = parts.map((part) => ({ ...part, alignment: Math.min(part.alignment, pack || 16) }));
  const placed = isExplicit
    ? packed.map((part, index): Placed => [fields[index]?.data.offset ?? 0, part])
    : inOrder(packed);
  const storage = combine(placed);
  return size === 0 ? storage : { ...storage, size: Math.max(size, endOf(placed)) };
}

function arrange(parts: readonly Storage[], isStruct: readonly boolean[]): Storage {
  return parts.some(({ pointers }) => pointers.size > 0) ? automatic(parts, isStruct) : combine(inOrder(parts));
}

/** Objects come first, then numbers from the largest, and then structs. */
function automatic(parts: readonly Storage[], isStruct: readonly boolean[]): Storage {
  const rank = ({ size, pointers }: Storage) => size + pointers.size;
  const scalars = parts.filter((_, index) => !isStruct[index]).sort((a, b) => rank(b) - rank(a));
  const placed = inOrder([...scalars, ...parts.filter((_, index) => isStruct[index])]);
  return combine(placed, Math.min(2 ** Math.ceil(Math.log2(endOf(placed) || 1)), pointerSize));
}

type Placed = readonly [offset: number, part: Storage];

function inOrder(parts: readonly Storage[]): Placed[] {
  let end = 0;
  return parts.map((part) => {
    const offset = alignUp(end, part.alignment);
    end = offset + part.size;
    return [offset, part];
  });
}

const endOf = (placed: readonly Placed[]) =>
  placed.reduce((end, [offset, { size }]) => Math.max(end, offset + size), 0);

function combine(placed: readonly Placed[], leastAlignment = 1): Storage {
  const alignment = placed.reduce((most, [, part]) => Math.max(most, part.alignment), leastAlignment);
  const pointers = placed.flatMap(([offset, part]) =>
    [...part.pointers].map(([at, kind]) => [offset + at, kind] as const),
  );
  return { size: alignUp(endOf(placed) || 1, alignment), alignment, pointers: new Map(pointers) };
}

function classLayoutOf(type: DefinedType): { pack: number; size: number } {
  if (!(type instanceof LoadedType)) return type as TypeBuilder;
  const table = type.assembly.metadata.tables.ClassLayout;
  const [row] = table.where("parent", type.token);
  return row ? { pack: table.cell(row, "packingSize"), size: table.cell(row, "classSize") } : { pack: 0, size: 0 };
}
