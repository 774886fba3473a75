import {
  makeToken,
  type Row,
  TableId,
  type TableName,
  type TableSchema,
  type Token,
  tableNames,
  tableOf,
  tableSchemas,
  userStringTable,
} from "../spec/tables.ts";
import { alignUp } from "../support/byte-reader.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { getOrAdd } from "../support/collections.ts";
import { HeapWriters } from "./heap-writers.ts";
import { metadataMagic, StreamName } from "./pe-format.ts";
import { isWideColumn, wideHeapBits } from "./table-layout.ts";
import { TableWriter } from "./table-writer.ts";

/** Makes the metadata a portable PDB, whose tables refer to the rows of an assembly. */
interface DebugHeader {
  /** The content of the #Pdb stream. */
  readonly stream: ByteWriter;
  readonly assemblyRowCounts: readonly number[];
}

/** Collects rows in any order, and lays them out as ECMA-335 II.24 says. */
export class MetadataWriter {
  readonly #heaps = new HeapWriters();
  readonly #tables = new Map<TableName, TableWriter>();
  readonly #newTable = (name: TableName) => new TableWriter(name, this.#heaps);

  /** The token that the next row of `table` will get. */
  next(table: TableName): Token {
    return getOrAdd(this.#tables, table, this.#newTable).next;
  }

  /** Whether `table` has so few rows that its indexes take two bytes, but so many that `next` does not fit them. */
  isBrimming(table: TableName): boolean {
    return this.#tables.get(table)?.rowCount === 0xffff;
  }

  /** The token stays good in other rows, even if sorting later moves this one. */
  add<T extends TableName>(table: T, row: Row<T>): Token {
    return getOrAdd<TableName, TableWriter>(this.#tables, table, this.#newTable).add(row);
  }

  userString(text: string): Token {
    return makeToken(userStringTable, this.#heaps.userString(text));
  }

  blob(bytes: Uint8Array): number {
    return this.#heaps.blob(bytes);
  }

  /** By table id. */
  get rowCounts(): number[] {
    const counts = new Array<number>(64).fill(0);
    for (const { id, rowCount } of this.#tables.values()) counts[id] = rowCount;
    return counts;
  }

  /** The metadata, and where its id lies, so that a hash of the whole can be put there last. */
  finish(debug?: DebugHeader): { bytes: Uint8Array; idOffset: number } {
    const runtimeVersion = debug ? "PDB v1.0" : "v4.0.30319";
    const tables = this.#tableStream(debug?.assemblyRowCounts);
    const streams = Object.entries({ ...(debug && { pdb: debug.stream }), tables, ...this.#heaps.content }).map(
      ([key, content]) => ({
        name: StreamName[key as keyof typeof StreamName],
        bytes: content.align(4).toBytes(),
      }),
    );
    const root = new ByteWriter().u32(metadataMagic).u16(1).u16(1).u32(0);
    root
      .u32(alignUp(runtimeVersion.length + 1, 4))
      .utf8(runtimeVersion)
      .u8(0)
      .align(4);
    root.u16(0).u16(streams.length);
    let offset = streams.reduce((size, { name }) => size + 8 + alignUp(name.length + 1, 4), root.length);
    let idOffset = 0;
    for (const { name, bytes } of streams) {
      if (name === (debug ? StreamName.pdb : StreamName.guid)) idOffset = offset;
      root.u32(offset).u32(bytes.length).utf8(name).u8(0).align(4);
      offset += bytes.length;
    }
    for (const { bytes } of streams) root.bytes(bytes);
    return { bytes: root.toBytes(), idOffset };
  }

  #tableStream(otherRowCounts: readonly number[] = []): ByteWriter {
    const rowCounts = this.rowCounts.map((count, id) => count || (otherRowCounts[id] ?? 0));
    const tables = [...this.#tables.values()].filter(({ rowCount }) => rowCount > 0).sort((a, b) => a.id - b.id);
    const byId: TableWriter[] = [];
    for (const table of tables) byId[table.id] = table;
    const finalToken = (token: Token) => byId[tableOf(token)]?.moved(token) ?? token;
    // Custom attributes can hang on rows of the other sorted tables, so their keys are final last.
    for (const table of tables) if (table.name !== "CustomAttribute") table.sort(finalToken);
    byId[TableId.CustomAttribute]?.sort(finalToken);

    let heapSizes = 0;
    for (const heap of ["string", "guid", "blob"] as const) {
      if (this.#heaps.content[heap].length > 0xffff) heapSizes |= wideHeapBits[heap];
    }
    const stream = new ByteWriter().u32(0).u8(2).u8(0).u8(heapSizes).u8(1);
    stream.i64(bitsOf(tables.map(({ name }) => name))).i64(bitsOf(sortedTables(otherRowCounts.length > 0)));
    for (const { rowCount } of tables) stream.u32(rowCount);
    for (const table of tables) table.write(stream, (kind) => isWideColumn(kind, rowCounts, heapSizes), finalToken);
    return stream;
  }
}

function sortedTables(ofPdb: boolean): TableName[] {
  const isSorted = ({ sortedBy }: TableSchema) => sortedBy !== undefined;
  return tableNames.filter((name) => isSorted(tableSchemas[name]) && TableId[name] >= TableId.Document === ofPdb);
}

function bitsOf(tables: readonly TableName[]): bigint {
  return tables.reduce((bits, name) => bits | (1n << BigInt(TableId[name])), 0n);
}
