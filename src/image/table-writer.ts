import {
  type ColumnKind,
  largestRow,
  makeToken,
  rowOf,
  TableId,
  type TableName,
  type TableSchema,
  type Token,
  tableSchemas,
} from "../spec/tables.ts";
import type { ByteWriter } from "../support/byte-writer.ts";
import { EmitError, present } from "../support/errors.ts";
import type { HeapWriters } from "./heap-writers.ts";
import { codingOf } from "./table-layout.ts";

interface Column {
  readonly name: string;
  readonly kind: ColumnKind;
}

/** Gives the token that a row has once its table is sorted. */
type FinalToken = (token: Token) => Token;

/** The rows of one table. */
export class TableWriter {
  readonly id: number;
  readonly schema: TableSchema;
  rowCount = 0;
  readonly #columns: readonly Column[];
  /** Row after row. A cell is a constant, a heap index or a token. */
  #cells = new Uint32Array(16);
  #knownRows: Map<string, Token> | undefined;
  /** By row: where sorting moved it. */
  #moves: number[] | undefined;

  constructor(
    readonly name: TableName,
    readonly heaps: HeapWriters,
  ) {
    this.id = TableId[name];
    this.schema = tableSchemas[name];
    this.#columns = Object.entries(this.schema.columns).map(([name, kind]) => ({ name, kind }));
  }

  get next(): Token {
    return makeToken(this.id, this.rowCount + 1);
  }

  add(row: Readonly<Record<string, unknown>>): Token {
    const { next } = this;
    const columns = this.#columns;
    const start = this.rowCount * columns.length;
    if (start + columns.length > this.#cells.length) this.#grow();
    for (let index = 0; index < columns.length; index++) {
      const { name, kind } = columns[index] as Column;
      this.#cells[start + index] = this.#store(kind, row[name]);
    }
    if (this.schema.deduplicated) {
      this.#knownRows ??= new Map();
      const key = this.#row(this.rowCount).join();
      const known = this.#knownRows.get(key);
      if (known) return known;
      this.#knownRows.set(key, next);
    }
    if (++this.rowCount > largestRow)
      throw new EmitError(`An assembly can hold only ${largestRow} rows in table ${this.name}.`);
    return next;
  }

  /** Where a row of this table is after sorting. */
  moved(token: Token): Token {
    return this.#moves ? makeToken(this.id, this.#moves[rowOf(token)] ?? rowOf(token)) : token;
  }

  sort(finalToken: FinalToken): void {
    const { sortedBy } = this.schema;
    if (!sortedBy) return;
    const width = this.#columns.length;
    const keys = sortedBy.map((key) =>
      this.#finalCells(
        this.#columns.findIndex(({ name }) => name === key),
        finalToken,
      ),
    );
    const order = Array.from({ length: this.rowCount }, (_, index) => index).sort((a, b) =>
      keys.reduce((difference, key) => difference || key(a) - key(b), 0),
    );
    const sorted = new Uint32Array(this.#cells.length);
    for (const [position, index] of order.entries()) sorted.set(this.#row(index), position * width);
    this.#cells = sorted;
    this.#moves = new Array(this.rowCount + 1);
    for (const [position, index] of order.entries()) this.#moves[index + 1] = position + 1;
  }

  write(stream: ByteWriter, isWide: (kind: ColumnKind) => boolean, finalToken: FinalToken): void {
    const columns = this.#columns.map(({ name, kind }) => ({ name, coding: codingOf(kind), wide: isWide(kind) }));
    for (let at = 0; at < this.rowCount * columns.length; ) {
      for (const { name, coding, wide } of columns) {
        const cell = this.#cells[at++] ?? 0;
        const value = coding ? coding.encode(finalToken(cell)) : cell;
        if (wide) stream.u32(value);
        else if (value <= 0xffff) stream.u16(value);
        else
          throw new EmitError(`The column ${this.name}.${name} cannot hold ${value}: the format gives it two bytes.`);
      }
    }
  }

  #row(index: number): Uint32Array {
    return this.#cells.subarray(index * this.#columns.length, (index + 1) * this.#columns.length);
  }

  #grow(): void {
    const larger = new Uint32Array(this.#cells.length * 4);
    larger.set(this.#cells);
    this.#cells = larger;
  }

  #store(kind: ColumnKind, value: unknown): number {
    if (typeof value === "number") return value;
    if (kind === "string") return this.heaps.string(value as string);
    return kind === "blob" ? this.heaps.blob(value as Uint8Array) : this.heaps.guid(value as Uint8Array);
  }

  /** Reads a column as the file will hold it, by the index of a row. */
  #finalCells(column: number, finalToken: FinalToken): (index: number) => number {
    const coding = codingOf(present(this.#columns[column]).kind);
    return (index) => {
      const cell = this.#cells[index * this.#columns.length + column] ?? 0;
      return coding ? coding.encode(finalToken(cell)) : cell;
    };
  }
}
