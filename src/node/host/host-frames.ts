// A message is JSON and the bytes that it points into, after their two lengths. host/Ilex.Host/Channel.cs is the other
// side.

/** An offset and a length, within a frame's attached bytes. */
export type Place = readonly [offset: number, length: number];

export interface Frame<Message> {
  readonly message: Message;
  readonly attached: Uint8Array;
}

const headerSize = 8;

/** What the message that is being written has attached so far. JSON.stringify gives `toJSON` no context. */
let attaching = { parts: [] as Uint8Array[], size: 0 };

/** Bytes that can stand anywhere in a message. They travel beside its JSON, which holds their place. */
export class Attachment {
  constructor(private readonly bytes: Uint8Array) {}

  toJSON(): Place {
    attaching.parts.push(this.bytes);
    attaching.size += this.bytes.length;
    return [attaching.size - this.bytes.length, this.bytes.length];
  }
}

export function frameOf(message: object): Uint8Array[] {
  const attached = attaching;
  try {
    const [header, json] = [Buffer.alloc(headerSize), Buffer.from(JSON.stringify(message))];
    header.writeInt32LE(json.length, 0);
    header.writeInt32LE(attached.size, 4);
    return [header, json, ...attached.parts];
  } finally {
    attaching = { parts: [], size: 0 };
  }
}

export function bytesAt(attached: Uint8Array, [offset, length]: Place): Uint8Array {
  return attached.subarray(offset, offset + length);
}

export function textOf({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString();
}

/** Cuts a stream into frames. */
export class FrameReader<Message> {
  #chunks: Uint8Array[] = [];
  #size = 0;
  #wanted = headerSize;

  /** Gives the frames that the chunk completes. */
  *push(chunk: Uint8Array): Iterable<Frame<Message>> {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size < this.#wanted) return;
    let rest = Buffer.concat(this.#chunks);
    for (; rest.length >= sizeOfFirst(rest); rest = rest.subarray(sizeOfFirst(rest))) {
      const jsonEnd = headerSize + rest.readInt32LE(0);
      const message = JSON.parse(rest.toString("utf8", headerSize, jsonEnd));
      yield { message, attached: rest.subarray(jsonEnd, sizeOfFirst(rest)) };
    }
    [this.#chunks, this.#size, this.#wanted] = [rest.length > 0 ? [rest] : [], rest.length, sizeOfFirst(rest)];
  }
}

/** Of the header alone, until that is whole. */
function sizeOfFirst(bytes: Buffer): number {
  return bytes.length < headerSize ? headerSize : headerSize + bytes.readInt32LE(0) + bytes.readInt32LE(4);
}
