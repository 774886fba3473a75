import { setImmediate } from "node:timers/promises";
import { IlexError, ValueError } from "../../support/errors.ts";
import { type ArgumentPacker, argumentPackerOf, type Callee, type CallMode } from "./host-calls.ts";
import type { Frame } from "./host-frames.ts";
import type { Rows } from "./host-function.ts";
import type { HostObject } from "./host-objects.ts";
import { type Outcome, type OutcomesJson, outcomesIn } from "./host-outcomes.ts";
import { HostCrash } from "./host-process.ts";
import { Parcel } from "./parcel.ts";

interface RowMode extends CallMode {
  /** Whether an exception is an outcome like any other. */
  readonly goesOn?: boolean;
  /** What an error calls a row. */
  readonly nameOf?: (index: number) => string;
}

const mostRows = 4096;
const mostBytes = 1 << 20;

/** The rows of one request. */
class Chunk {
  readonly parcel = new Parcel();
  readonly rows: unknown[][] = [];
  /** Why the row after these could not be packed. */
  refusal: ValueError | undefined;

  constructor(private readonly pack: ArgumentPacker) {}

  /** Gives whether it can take another. */
  add(row: readonly unknown[]): boolean {
    try {
      if (!Array.isArray(row)) throw new ValueError("a row must be an array of arguments, as in [[1], [2]].");
      return this.rows.push(this.pack(row, this.parcel)) < mostRows && this.parcel.size < mostBytes;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      this.refusal = error;
      return false;
    }
  }
}

/**
 * Calls a delegate on each row, and yields the outcomes a chunk at a time. All that come before an error are yielded.
 */
export async function* callOnRows(
  delegate: HostObject,
  callee: Callee,
  rows: Rows<readonly unknown[]>,
  { nameOf = (index) => `Row ${index + 1} (rows[${index}])`, ...mode }: RowMode,
): AsyncIterable<Outcome[]> {
  const { name, parameterNames = [], parameterTypes } = callee;
  const subjects = parameterTypes.map((_, index) => `parameter ${parameterNames[index] || index + 1} of ${name}`);
  const chunks = chunksOf(rows, argumentPackerOf(callee, subjects));
  let done = 0;
  // An iterator could have effects, or block for so long that the call would seem to have timed out.
  for await (const chunk of Array.isArray(rows) ? oneAhead(chunks) : chunks) {
    const { outcomes, error } = await callOnChunk(delegate, callee, chunk, { ...mode, subjects });
    done += outcomes.length;
    yield outcomes;
    if (error) throw error instanceof IlexError ? atRow(error, done, nameOf(done)) : error;
  }
}

/** The error, if any, is that of the row after the outcomes. */
async function callOnChunk(
  delegate: HostObject,
  { returnType }: Callee,
  { parcel, rows, refusal }: Chunk,
  mode: RowMode & { readonly subjects: readonly string[] },
): Promise<{ outcomes: Outcome[]; error: unknown }> {
  const { connection } = delegate;
  const outcomes: Outcome[] = [];
  try {
    await connection.run(async (session) => {
      await delegate.prepare(session);
      const request = { ...mode, function: delegate.handle, rows: await parcel.encode(rows, session) };
      await session.exchange("map", request, (part: Frame<OutcomesJson>) => {
        outcomes.push(...outcomesIn(part, { ...mode, returnType, connection, session }));
      });
    });
  } catch (error) {
    return { outcomes, error };
  }
  const thrown = mode.goesOn ? undefined : outcomes.at(-1)?.exception;
  return thrown ? { outcomes: outcomes.slice(0, -1), error: thrown } : { outcomes, error: refusal };
}

/** Each row is packed as it is drawn, since an iterator may use one array for all. */
async function* chunksOf(rows: Rows<readonly unknown[]>, pack: ArgumentPacker): AsyncGenerator<Chunk> {
  if (typeof rows !== "object" || rows === null || !(Symbol.iterator in rows || Symbol.asyncIterator in rows))
    throw new ValueError("The rows must be an array or an iterable, as in [[1], [2]].");
  let chunk = new Chunk(pack);
  const finished = () => {
    const whole = chunk;
    chunk = new Chunk(pack);
    return whole;
  };
  // Awaiting each row would cost as much as packing it.
  if (Symbol.iterator in rows) {
    for (const row of rows) if (!chunk.add(row)) yield finished();
  } else {
    for await (const row of rows) if (!chunk.add(row)) yield finished();
  }
  if (chunk.rows.length > 0) yield chunk;
}

/** Packs the next chunk while the host works on this one. */
async function* oneAhead(chunks: AsyncIterator<Chunk>): AsyncIterable<Chunk> {
  for (let current = await chunks.next(); !current.done; ) {
    const next = setImmediate().then(() => chunks.next());
    // It is not awaited if this chunk fails.
    next.catch(() => {});
    yield current.value;
    current = await next;
  }
}

function atRow(error: IlexError, row: number, name: string): IlexError {
  const message = `${name}${error instanceof HostCrash ? " or a later one" : ""}: ${error.message}`;
  const stack = error.stack?.replace(`: ${error.message}`, () => `: ${message}`);
  return Object.assign(error, { row, message, stack });
}
