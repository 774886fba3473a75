import {
  type CodedIndexName,
  type ColumnKind,
  codedIndexes,
  type HeapName,
  makeToken,
  rowOf,
  TableId,
  type TableName,
  type Token,
  tableOf,
} from "../spec/tables.ts";
import { mapValues } from "../support/collections.ts";

/** II.24.2.6: the bit of the tables' header that says a heap needs four-byte indexes. */
export const wideHeapBits: Readonly<Record<HeapName, number>> = { string: 0x1, guid: 0x2, blob: 0x4 };

/** How a column refers to rows. A plain index is a coded index with one table and no tag. */
class IndexCoding {
  readonly #tables: readonly number[];
  readonly #tagBits: number;

  constructor(tables: readonly (TableName | null)[]) {
    this.#tables = tables.map((name) => (name ? TableId[name] : -1));
    this.#tagBits = Math.ceil(Math.log2(tables.length));
  }

  encode(token: Token): number {
    return token === 0 ? 0 : (rowOf(token) << this.#tagBits) | this.#tables.indexOf(tableOf(token));
  }

  /** A value with an unused tag decodes to no token, which fails where it is followed. */
  decode(value: number): Token {
    const table = this.#tables[value & ((1 << this.#tagBits) - 1)] ?? -1;
    const row = value >>> this.#tagBits;
    return row === 0 || table < 0 ? 0 : makeToken(table, rowOf(row));
  }

  isWide(rowCounts: readonly number[]): boolean {
    return this.#tables.some((table) => (rowCounts[table] ?? 0) >= 1 << (16 - this.#tagBits));
  }
}

export const indexCodings: Readonly<Record<TableName | CodedIndexName, IndexCoding>> = {
  ...mapValues(TableId, (_, name) => new IndexCoding([name])),
  ...mapValues<CodedIndexName, readonly (TableName | null)[], IndexCoding>(codedIndexes, (all) => new IndexCoding(all)),
};

export function codingOf(kind: ColumnKind): IndexCoding | undefined {
  return (indexCodings as Partial<Record<ColumnKind, IndexCoding>>)[kind];
}

/** Whether a column takes four bytes or two. `rowCounts` is indexed by table id. */
export function isWideColumn(kind: ColumnKind, rowCounts: readonly number[], heapSizes: number): boolean {
  switch (kind) {
    case "u16":
      return false;
    case "u32":
      return true;
    case "string":
    case "blob":
    case "guid":
      return (heapSizes & wideHeapBits[kind]) !== 0;
    default:
      return indexCodings[kind].isWide(rowCounts);
  }
}
