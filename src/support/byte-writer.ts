import { alignUp } from "./byte-reader.ts";
import { EmitError } from "./errors.ts";

const utf8 = new TextEncoder();
const scratch = new DataView(new ArrayBuffer(8));

/** A growing buffer of little-endian values. */
export class ByteWriter {
  length = 0;
  // V8 allocates typed arrays of up to 64 bytes much faster, and most signatures fit.
  #buffer = new Uint8Array(64);

  u8(value: number): this {
    const at = this.#extend(1);
    this.#buffer[at] = value;
    return this;
  }

  u16(value: number): this {
    const at = this.#extend(2);
    this.#buffer[at] = value;
    this.#buffer[at + 1] = value >>> 8;
    return this;
  }

  u32(value: number): this {
    const at = this.#extend(4);
    const buffer = this.#buffer;
    buffer[at] = value;
    buffer[at + 1] = value >>> 8;
    buffer[at + 2] = value >>> 16;
    buffer[at + 3] = value >>> 24;
    return this;
  }

  i64(value: bigint): this {
    scratch.setBigInt64(0, value, true);
    return this.#scratch();
  }

  // An engine may give a NaN any bits. These are .NET's, and they keep the output deterministic.
  f32(value: number): this {
    scratch.setFloat32(0, value, true);
    return this.u32(Number.isNaN(value) ? 0xffc00000 : scratch.getUint32(0, true));
  }

  f64(value: number): this {
    scratch.setFloat64(0, value, true);
    return Number.isNaN(value) ? this.u32(0).u32(0xfff80000) : this.#scratch();
  }

  bytes(bytes: Uint8Array): this {
    const at = this.#extend(bytes.length);
    this.#buffer.set(bytes, at);
    return this;
  }

  zeros(count: number): this {
    this.#extend(count);
    return this;
  }

  align(boundary: number): this {
    return this.zeros(alignUp(this.length, boundary) - this.length);
  }

  /** ECMA-335 II.23.2. */
  compressed(value: number): this {
    return this.#compressed(value, value < 0x80 ? 1 : value < 0x4000 ? 2 : 4);
  }

  compressedSigned(value: number): this {
    const rotated = (value << 1) | (value < 0 ? 1 : 0);
    if (value >= -0x40 && value < 0x40) return this.#compressed(rotated & 0x7f, 1);
    if (value >= -0x2000 && value < 0x2000) return this.#compressed(rotated & 0x3fff, 2);
    return this.#compressed(rotated & 0x1fffffff, 4);
  }

  /** The bytes, after their count. */
  counted(bytes: Uint8Array): this {
    return this.compressed(bytes.length).bytes(bytes);
  }

  utf8(text: string): this {
    const start = this.length;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit >= 0x80) {
        this.length = start;
        return this.bytes(utf8.encode(text));
      }
      this.u8(unit);
    }
    return this;
  }

  utf16(text: string): this {
    for (let index = 0; index < text.length; index++) this.u16(text.charCodeAt(index));
    return this;
  }

  toBytes(): Uint8Array {
    return this.#buffer.slice(0, this.length);
  }

  #compressed(value: number, size: 1 | 2 | 4): this {
    if (size === 1) return this.u8(value);
    if (size === 2) return this.u8(0x80 | (value >>> 8)).u8(value);
    if (value > 0x1fffffff) throw new EmitError(`${value} is too large for a length or index in metadata.`);
    return this.u8(0xc0 | (value >>> 24))
      .u8(value >>> 16)
      .u8(value >>> 8)
      .u8(value);
  }

  #scratch(): this {
    return this.u32(scratch.getInt32(0, true)).u32(scratch.getInt32(4, true));
  }

  /** Returns where the new bytes start. It may replace the buffer. */
  #extend(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.#buffer.length) this.#grow();
    return start;
  }

  #grow(): void {
    const larger = new Uint8Array(Math.max(this.length, this.#buffer.length * 2));
    larger.set(this.#buffer);
    this.#buffer = larger;
  }
}
