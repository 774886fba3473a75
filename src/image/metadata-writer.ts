import {
  type ColumnKind,
  largestRow,
  makeToken,
  type Row,
  rowOf,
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
import { getOrAdd, mapValues } from "../support/collections.ts";
import { EmitError, present } from "../support/errors.ts";
import { HeapWriters } from "./heap-writers.ts";
import { metadataMagic, StreamName } from "./pe-format.ts";
import { codingOf, isWideColumn, wideHeapBits } from "./table-layout.ts";

/** Makes the metadata a portable PDB, whose tables refer to the rows of an assembly. */
export interface DebugHeader {
  /** The content of the #Pdb stream. */
  readonly stream: ByteWriter;
  readonly assemblyRowCounts: readonly number[];
}

const columnsOf = mapValues<TableName, TableSchema, [string, ColumnKind][]>(tableSchemas, (schema) =>
  Object.entries(schema.columns),
);

/** Collects rows in any order, and lays them out as ECMA-335 II.24 says. */
export class MetadataWriter {
  readonly #heaps = new HeapWriters();
  /** A cell is a constant, a heap index or a token. */
  readonly #rows = mapValues(TableId, (): number[][] => []);
  readonly #knownRows = new Map<string, Token>();
  /** By table id: where sorting moved each row. */
  readonly #sortedRows = new Map<number, number[]>();

  /** The token that the next row of `table` will get. */
  next(table: TableName): Token {
    return makeToken(TableId[table], this.#rows[table].length + 1);
  }

  /** The token stays good in other rows, even if sorting later moves this one. */
  add<T extends TableName>(table: T, row: Row<T>): Token {
    const values: Record<string, unknown> = row;
    const cells = columnsOf[table].map(([name, kind]) => this.#store(kind, values[name]));
    const schema: TableSchema = tableSchemas[table];
    if (!schema.deduplicated) return this.#append(table, cells);
    return getOrAdd(this.#knownRows, `${table} ${cells.join()}`, () => this.#append(table, cells));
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
    for (const table of tableNames) counts[TableId[table]] = this.#rows[table].length;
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

  #store(kind: ColumnKind, value: unknown): number {
    if (kind === "string") return this.#heaps.string(value as string);
    if (kind === "blob" || kind === "guid") return this.#heaps[kind](value as Uint8Array);
    return value as number;
  }

  #append(table: TableName, cells: number[]): Token {
    const row = this.#rows[table].push(cells);
    if (row > largestRow) throw new EmitError(`An assembly can hold only ${largestRow} rows in table ${table}.`);
    return makeToken(TableId[table], row);
  }

  #tableStream(otherRowCounts: readonly number[] = []): ByteWriter {
    const rowCounts = this.rowCounts.map((count, id) => count || (otherRowCounts[id] ?? 0));
    let [presentTables, sortedTables, heapSizes] = [0n, 0n, 0];
    // Custom attributes can hang on rows of the other sorted tables, so their keys are final last.
    for (const table of [...tableNames.filter((name) => name !== "CustomAttribute"), "CustomAttribute" as const]) {
      const { sortedBy }: TableSchema = tableSchemas[table];
      const bit = 1n << BigInt(TableId[table]);
      if (this.#rows[table].length > 0) presentTables |= bit;
      if (sortedBy && TableId[table] >= TableId.Document === otherRowCounts.length > 0) sortedTables |= bit;
      if (sortedBy) this.#sort(table, sortedBy);
    }
    for (const heap of ["string", "guid", "blob"] as const) {
      if (this.#heaps.content[heap].length > 0xffff) heapSizes |= wideHeapBits[heap];
    }

    const stream = new ByteWriter().u32(0).u8(2).u8(0).u8(heapSizes).u8(1).i64(presentTables).i64(sortedTables);
    const tables = tableNames.filter((table) => this.#rows[table].length > 0);
    for (const table of tables) stream.u32(this.#rows[table].length);
    for (const table of tables) {
      const columns = columnsOf[table].map(([, kind], index) => ({
        valueIn: this.#finalCell(kind, index),
        wide: isWideColumn(kind, rowCounts, heapSizes),
      }));
      for (const row of this.#rows[table]) {
        for (const { valueIn, wide } of columns) wide ? stream.u32(valueIn(row)) : stream.u16(valueIn(row));
      }
    }
    return stream;
  }

  #sort(table: TableName, sortedBy: readonly string[]): void {
    const keys = sortedBy.map((key) => {
      const index = columnsOf[table].findIndex(([name]) => name === key);
      return this.#finalCell(present(columnsOf[table][index])[1], index);
    });
    const sorted = this.#rows[table]
      .map((cells, index) => ({ cells, row: index + 1 }))
      .sort((a, b) => keys.reduce((order, key) => order || key(a.cells) - key(b.cells), 0));
    const moves: number[] = new Array(sorted.length + 1);
    for (const [index, { row }] of sorted.entries()) moves[row] = index + 1;
    this.#rows[table] = sorted.map(({ cells }) => cells);
    this.#sortedRows.set(TableId[table], moves);
  }

  /** Reads a column as the file will hold it. */
  #finalCell(kind: ColumnKind, index: number): (cells: readonly number[]) => number {
    const coding = codingOf(kind);
    return (cells) => {
      const cell = cells[index] ?? 0;
      if (!coding) return cell;
      const moved = this.#sortedRows.get(tableOf(cell))?.[rowOf(cell)];
      return coding.encode(moved ? makeToken(tableOf(cell), moved) : cell);
    };
  }
}
