import { largestRow } from "../spec/tables.ts";
import { ByteWriter } from "../support/byte-writer.ts";
import { getOrAdd } from "../support/collections.ts";
import { EmitError } from "../support/errors.ts";

/** The four heaps of ECMA-335 II.24.2. Each stores equal values once, and gives index 0 to the empty value. */
export class HeapWriters {
  readonly content = {
    string: new ByteWriter().u8(0),
    userString: new ByteWriter().u8(0),
    guid: new ByteWriter(),
    blob: new ByteWriter().u8(0),
  };
  readonly #strings = new Map([["", 0]]);
  readonly #userStrings = new Map<string, number>();
  readonly #guids = new Map([["", 0]]);
  readonly #blobs = new Map([["", 0]]);
  /** Methods with one signature share its bytes. */
  readonly #blobsByIdentity = new Map<Uint8Array, number>();

  string(text: string): number {
    const known = this.#strings.get(text);
    if (known !== undefined) return known;
    if (text.includes("\0")) throw new EmitError(`The name ${JSON.stringify(text)} cannot hold a null character.`);
    const index = this.content.string.length;
    this.content.string.utf8(text).u8(0);
    this.#strings.set(text, index);
    return index;
  }

  userString(text: string): number {
    return getOrAdd(this.#userStrings, text, () => {
      const index = this.content.userString.length;
      if (index > largestRow) {
        throw new EmitError("An assembly can hold only 16 MB of string literals. Split the code across assemblies.");
      }
      this.content.userString
        .compressed(text.length * 2 + 1)
        .utf16(text)
        .u8(needsSpecialHandling(text) ? 1 : 0);
      return index;
    });
  }

  guid(bytes: Uint8Array): number {
    return getOrAdd(this.#guids, keyOf(bytes), () => this.content.guid.bytes(bytes).length / 16);
  }

  blob(bytes: Uint8Array): number {
    return getOrAdd(this.#blobsByIdentity, bytes, this.#blobOf);
  }

  readonly #blobOf = (bytes: Uint8Array) =>
    getOrAdd(this.#blobs, keyOf(bytes), () => {
      const index = this.content.blob.length;
      this.content.blob.counted(bytes);
      return index;
    });
}

function keyOf(bytes: Uint8Array): string {
  let key = "";
  for (const byte of bytes) key += String.fromCharCode(byte);
  return key;
}

/** II.24.2.4: the flag that ends a user string. */
function needsSpecialHandling(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the specification lists them
  return /[\x01-\x08\x0e-\x1f'\-\x7f\u0100-\uffff]/.test(text);
}
