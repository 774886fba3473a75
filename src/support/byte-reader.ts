import { FormatError } from "./errors.ts";

/** Reads little-endian values, and fails with a `FormatError` that names `source` rather than pass the end. */
export class ByteReader {
  #view: DataView | undefined;

  constructor(
    readonly bytes: Uint8Array,
    readonly source: string,
    public position = 0,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  fail(problem: string): never {
    throw new FormatError(`${this.source} is damaged: ${problem}.`);
  }

  seek(position: number): this {
    this.position = position;
    return this;
  }

  skip(count: number): this {
    return this.seek(this.position + count);
  }

  align(boundary: number): this {
    return this.seek(alignUp(this.position, boundary));
  }

  peek(): number {
    return this.bytes[this.position] ?? this.fail(`the data ends at byte ${this.bytes.length}, too soon`);
  }

  u8(): number {
    const value = this.peek();
    this.position++;
    return value;
  }

  i8(): number {
    return (this.u8() << 24) >> 24;
  }

  u16(): number {
    return this.u8() | (this.u8() << 8);
  }

  i16(): number {
    return (this.u16() << 16) >> 16;
  }

  i32(): number {
    return this.u16() | (this.u16() << 16);
  }

  u32(): number {
    return this.i32() >>> 0;
  }

  i64(): bigint {
    return this.#data().getBigInt64(this.#claim(8), true);
  }

  u64(): bigint {
    return BigInt.asUintN(64, this.i64());
  }

  f32(): number {
    return this.#data().getFloat32(this.#claim(4), true);
  }

  f64(): number {
    return this.#data().getFloat64(this.#claim(8), true);
  }

  take(count: number): Uint8Array {
    const start = this.#claim(count);
    return this.bytes.subarray(start, start + count);
  }

  /** ECMA-335 II.23.2: one, two or four bytes, big-endian, with the length in the top bits. */
  compressed(): number {
    const first = this.u8();
    if (first < 0x80) return first;
    if (first < 0xc0) return ((first & 0x3f) << 8) | this.u8();
    if (first >= 0xe0) this.fail(`byte ${this.position - 1} does not start a compressed integer`);
    return ((first & 0x1f) << 24) | (this.u8() << 16) | (this.u8() << 8) | this.u8();
  }

  /** ECMA-335 II.23.2: the sign is rotated into the lowest bit. */
  compressedSigned(): number {
    const first = this.peek();
    const rotated = this.compressed();
    const half = first < 0x80 ? 0x40 : first < 0xc0 ? 0x2000 : 0x10000000;
    return (rotated >>> 1) - (rotated & 1 ? half : 0);
  }

  utf8(length: number): string {
    return utf8.decode(this.take(length));
  }

  zeroTerminatedUtf8(): string {
    const end = this.bytes.indexOf(0, this.position);
    if (end < 0) this.fail(`the string at byte ${this.position} has no end`);
    const text = this.utf8(end - this.position);
    this.position++;
    return text;
  }

  /** Reads code units one by one, since a TextDecoder would replace lone surrogates. */
  utf16(units: number): string {
    let text = "";
    for (let index = 0; index < units; index++) text += String.fromCharCode(this.u16());
    return text;
  }

  #claim(count: number): number {
    const start = this.position;
    if (count < 0 || count > this.remaining) this.fail(`${count} bytes at byte ${start} pass the end of the data`);
    this.position += count;
    return start;
  }

  #data(): DataView {
    this.#view ??= new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    return this.#view;
  }
}

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

export function alignUp(value: number, boundary: number): number {
  return Math.ceil(value / boundary) * boundary;
}

export function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, "0");
}
