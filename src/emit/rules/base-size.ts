import { TypeAttributes } from "../../spec/flags.ts";
import { alignUp } from "../../support/byte-reader.ts";
import { present } from "../../support/errors.ts";
import { ancestry } from "../../types/lookup.ts";
import type { FieldInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import {
  classLayoutOf,
  endOf,
  holdsObject,
  inAutomaticOrder,
  inOrder,
  instanceFieldsOf,
  isGuessed,
  layoutOf,
  packed,
  placedByOffset,
  pointerSize,
  storageOf,
} from "./storage.ts";

// How far .NET 10 takes a class's fields to reach, as measured. `npm run fuzz:declarations` holds it to that.

interface Extent {
  readonly size: number;
  /** Only while each class so far has its fields in the order of their declaration. */
  readonly alignment?: number;
}

/** What the runtime adds to the offsets of a class that derives from this. Zero if that cannot be known. */
export function baseSizeOf(base: Type | null): number {
  const lineage = (base ? ancestry(base) : []).filter((each) => layoutOf(each) !== 0).reverse();
  if (lineage.some((each) => instanceFieldsOf(each).some(({ fieldType }) => isGuessed(fieldType)))) return 0;
  let [extent, filler]: [Extent, number] = [{ size: 0, alignment: 1 }, 0];
  for (const type of lineage) {
    const fields = instanceFieldsOf(type);
    if (layoutOf(type) === TypeAttributes.ExplicitLayout)
      extent = { size: explicitSize(type, fields, extent.size, filler) };
    else {
      extent = sequentialExtent(type, fields, extent);
      // An empty class gets a byte, which only an explicit layout below it keeps.
      filler = extent.alignment ? 1 : 0;
    }
  }
  return extent.size;
}

/** The runtime counts what is inherited twice, and ignores the pack and the amount of the size. */
function explicitSize(type: Type, fields: readonly FieldInfo[], inherited: number, filler: number): number {
  if (fields.length === 0) return classLayoutOf(present(type.definition)).size === 0 ? inherited : inherited || filler;
  const parts = fields.map(({ fieldType }) => storageOf(fieldType));
  const alignment = parts.some(holdsObject) ? pointerSize : 1;
  const start = alignUp(inherited || filler, alignment) + inherited;
  return alignUp(start + endOf(placedByOffset(fields, parts)), alignment);
}

function sequentialExtent(type: Type, fields: readonly FieldInfo[], inherited: Extent): Extent {
  const parts = fields.map(({ fieldType }) => storageOf(fieldType));
  if (!inherited.alignment || parts.some(holdsObject))
    return { size: Math.max(inherited.size, endOf(inAutomaticOrder(parts, inherited.size))) };
  const { pack, size } = classLayoutOf(present(type.definition));
  const base = { size: inherited.size, alignment: inherited.alignment, pointers: new Map() };
  const placed = inOrder(packed([base, ...parts], pack));
  const alignment = placed.reduce((most, [, part]) => Math.max(most, part.alignment), 1);
  const end = endOf(placed);
  return { size: size === 0 ? alignUp(end, alignment) : Math.max(end, inherited.size + size), alignment };
}
