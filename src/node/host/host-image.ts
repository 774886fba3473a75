import type { Json } from "../../expressions/json/json.ts";
import { present } from "../../support/errors.ts";
import type { ValueImage } from "../../types/values/origins.ts";
import { bytesAt, type Place, textOf } from "./host-frames.ts";
import type { HostSession } from "./host-session.ts";

/** A record is its type's index, its form and its cells. A cell that is a number is another record. */
type ImageRecord = readonly [type: number | null, form: number, ...cells: (string | number | null)[]];

/** host/Ilex.Host/Images/Image.cs is the other side. */
export interface ImageJson {
  readonly types: readonly string[];
  /** Where their JSON is attached. */
  readonly records: Place;
  /** What the host holds for the image, since it could not be copied. */
  readonly lease: { readonly process: string; readonly handle: number } | null;
}

const mostBallast = 64 << 20;
let lastId = 0;

export class HostImage implements ValueImage {
  readonly id = ++lastId;
  /** V8 cannot see what a lease keeps alive in the host. Memory that is never touched costs nothing, but hurries it. */
  readonly ballast: ArrayBuffer | undefined;
  /** Most are never passed back, so they stay as text until one is. */
  #records: Uint8Array | readonly (ImageRecord | null)[];

  /** `allocated` is how many bytes the call allocated. */
  constructor(
    private readonly json: ImageJson,
    attached: Uint8Array,
    readonly session: HostSession,
    allocated: number,
  ) {
    this.#records = new Uint8Array(bytesAt(attached, json.records));
    if (!json.lease) return;
    session.forgetWith(this, json.lease.handle);
    if (allocated > 1 << 18) this.ballast = new ArrayBuffer(Math.min(allocated, mostBallast));
  }

  mentions(assemblyName: string): boolean {
    return this.json.types.some((type) => type.includes(`, ${assemblyName}, `));
  }

  /** As much of the image as the records lead to, so that one item of a long list costs no more than itself. */
  partFor(roots: Iterable<number>): Json {
    const [types, records]: [Record<number, string>, Record<number, ImageRecord>] = [{}, {}];
    const all: readonly (ImageRecord | null)[] =
      this.#records instanceof Uint8Array ? JSON.parse(textOf(this.#records)) : this.#records;
    this.#records = all;
    const reached = new Set(roots);
    for (const number of reached) {
      const record = present(all[number]);
      const [type, , ...cells] = record;
      records[number] = record;
      if (type !== null) types[type] = present(this.json.types[type]);
      for (const cell of cells) if (typeof cell === "number") reached.add(cell);
    }
    return { id: this.id, types, records, lease: this.json.lease } as unknown as Json;
  }
}
