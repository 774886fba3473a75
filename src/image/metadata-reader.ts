import {
  type ColumnKind,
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
} from "../spec/tables.ts";
import { ByteReader, hex } from "../support/byte-reader.ts";
import { present } from "../support/errors.ts";
import { metadataMagic, StreamName } from "./pe-format.ts";
import { codingOf, isWideColumn } from "./table-layout.ts";

type Tables = { readonly [T in TableName]: Table<T> };
type NumberColumn<T extends TableName> = { [C in keyof Row<T>]: Row<T>[C] extends number ? C : never }[keyof Row<T>];

const empty = new Uint8Array();
const extraDataBit = 0x40;

/** The heaps and tables of ECMA-335 II.24. Opening reads the headers; each cell is read when asked for. */
export class MetadataReader {
  readonly tables: Tables;
  readonly #streams = new Map<string, Uint8Array>();

  constructor(
    bytes: Uint8Array,
    readonly source: string,
  ) {
    const root = new ByteReader(bytes, source);
    if (root.u32() !== metadataMagic) root.fail("its metadata has no signature");
    const versionLength = root.skip(8).u32();
    for (let count = root.skip(versionLength + 2).u16(); count > 0; count--) {
      const content = new ByteReader(bytes, source, root.u32()).take(root.u32());
      this.#streams.set(root.zeroTerminatedUtf8(), content);
      root.align(4);
    }
    this.tables = this.#locateTables(this.#stream(this.#streams.has("#-") ? "#-" : StreamName.tables, 0));
  }

  string(index: number): string {
    return index === 0 ? "" : this.#stream(StreamName.string, index).zeroTerminatedUtf8();
  }

  blob(index: number): Uint8Array {
    if (index === 0) return empty;
    const heap = this.#stream(StreamName.blob, index);
    return heap.take(heap.compressed());
  }

  guid(index: number): Uint8Array {
    return index === 0 ? empty : this.#stream(StreamName.guid, (index - 1) * 16).take(16);
  }

  userString(token: Token): string {
    const heap = this.#stream(StreamName.userString, rowOf(token));
    return heap.utf16(heap.compressed() >>> 1);
  }

  #stream(name: string, position: number): ByteReader {
    return new ByteReader(this.#streams.get(name) ?? empty, this.source, position);
  }

  #locateTables(stream: ByteReader): Tables {
    const heapSizes = stream.skip(6).u8();
    const presentTables = stream.skip(1).u64();
    stream.skip(8);
    const rowCounts = Array.from({ length: 64 }, (_, id) => ((presentTables >> BigInt(id)) & 1n ? stream.u32() : 0));
    const knownIds: readonly number[] = Object.values(TableId);
    const unknown = rowCounts.findIndex((count, id) => count > 0 && !knownIds.includes(id));
    if (unknown >= 0) stream.fail(`it has table 0x${hex(unknown, 2)}, which finished assemblies do not use`);
    if (heapSizes & extraDataBit) stream.skip(4);
    const isWide = (kind: ColumnKind) => isWideColumn(kind, rowCounts, heapSizes);
    const tables = tableNames.map((name) => [
      name,
      new Table(name, this, stream, rowCounts[TableId[name]] ?? 0, isWide),
    ]);
    return Object.fromEntries(tables);
  }
}

interface Column {
  readonly kind: ColumnKind;
  readonly offset: number;
  readonly wide: boolean;
}

export class Table<T extends TableName> {
  readonly #columns = new Map<PropertyKey, Column>();
  readonly #metadata: MetadataReader;
  readonly #rows: ByteReader;
  readonly #rowSize: number = 0;

  /** Takes its rows from `stream`. */
  constructor(
    readonly name: T,
    metadata: MetadataReader,
    stream: ByteReader,
    readonly count: number,
    isWide: (kind: ColumnKind) => boolean,
  ) {
    const schema: TableSchema = tableSchemas[name];
    for (const [column, kind] of Object.entries(schema.columns)) {
      const wide = isWide(kind);
      this.#columns.set(column, { kind, offset: this.#rowSize, wide });
      this.#rowSize += wide ? 4 : 2;
    }
    this.#metadata = metadata;
    this.#rows = new ByteReader(stream.take(count * this.#rowSize), metadata.source);
  }

  /** The tokens of the rows from `first` up to, but without, `end`. */
  tokens(first = 1, end = this.count + 1): Token[] {
    const length = Math.max(0, Math.min(end, this.count + 1) - first);
    return Array.from({ length }, (_, index) => makeToken(TableId[this.name], first + index));
  }

  cell<C extends keyof Row<T>>(token: Token, name: C): Row<T>[C] {
    if (tableOf(token) !== TableId[this.name] || rowOf(token) < 1 || rowOf(token) > this.count) {
      this.#rows.fail(`token 0x${hex(token >>> 0, 8)} is not a row of table ${this.name}`);
    }
    const column = present(this.#columns.get(name));
    return this.#decode(column.kind, this.#raw(rowOf(token), column)) as Row<T>[C];
  }

  row(token: Token): Row<T> {
    const names = [...this.#columns.keys()] as (keyof Row<T>)[];
    return Object.fromEntries(names.map((name) => [name, this.cell(token, name)])) as Row<T>;
  }

  /** The rows of `target` that a list column owns: its run ends where the next row's begins. */
  list<Target extends TableName>(token: Token, name: NumberColumn<T>, target: Table<Target>): Token[] {
    const first = rowOf(this.cell(token, name) as Token);
    const end = rowOf(token) < this.count ? rowOf(this.cell(token + 1, name) as Token) : undefined;
    return first === 0 ? [] : target.tokens(first, end);
  }

  /** The row whose list column owns `item`. */
  ownerOf(name: NumberColumn<T>, item: Token): Token {
    return makeToken(TableId[this.name], this.#firstAtLeast(present(this.#columns.get(name)), rowOf(item) + 1) - 1);
  }

  /** The rows whose column holds `key`, by binary search if the table is sorted by that column. */
  where(name: NumberColumn<T>, key: Token): Token[] {
    const column = present(this.#columns.get(name));
    const value = present(codingOf(column.kind)).encode(key);
    const schema: TableSchema = tableSchemas[this.name];
    if (schema.sortedBy?.[0] !== name) return this.tokens().filter((row) => this.#raw(rowOf(row), column) === value);
    return this.tokens(this.#firstAtLeast(column, value), this.#firstAtLeast(column, value + 1));
  }

  #firstAtLeast(column: Column, value: number): number {
    let [low, high] = [1, this.count + 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#raw(middle, column) < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #raw(row: number, column: Column): number {
    const cell = this.#rows.seek((row - 1) * this.#rowSize + column.offset);
    return column.wide ? cell.u32() : cell.u16();
  }

  #decode(kind: ColumnKind, value: number): number | string | Uint8Array {
    if (kind === "string" || kind === "blob" || kind === "guid") return this.#metadata[kind](value);
    return codingOf(kind)?.decode(value) ?? value;
  }
}
