import { type Callee, type CallMode, callInHost } from "./host-calls.ts";
import type { HostObject } from "./host-objects.ts";
import { type Outcome, resultOf } from "./host-outcomes.ts";
import { callOnRows } from "./host-rows.ts";

/** The arguments of many calls. Each row is an array of them. */
export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

/** What `map` gives for each row. */
export interface MapOptions {
  /** Its outcome, as `run` does, instead of its result. An exception then stops nothing. */
  readonly outcomes?: boolean;
}

/** A delegate in the host. Calling it gives its result, or rejects with a `DotnetException`. */
export interface HostFunction {
  (...args: unknown[]): Promise<unknown>;
  /** Calls it and tells all that it did. A .NET exception is part of the answer, not a rejection. */
  run(...args: unknown[]): Promise<Outcome>;
  /** Calls it and leaves the result in the host. */
  keep(...args: unknown[]): Promise<HostObject | null>;
  /**
   * Calls it on each row, in order and many to a trip, and tells all that each call did. An exception stops nothing.
   */
  map(
    rows: Rows<readonly unknown[]>,
    options: MapOptions & {
      /** Gives each row's outcome, as `run` does, instead of its result. */
      readonly outcomes: true;
    },
  ): Promise<Outcome[]>;
  /** Calls it on each row, in order and many to a trip. It stops at the first error, which names the row. */
  map(rows: Rows<readonly unknown[]>, options?: MapOptions): Promise<unknown[]>;
  /** The delegate itself, to pass to other calls. */
  readonly delegate: HostObject;
}

/** The type of any function, in the terms of docs/values.md. */
export type Signature = (...args: never[]) => unknown;

/** An `Outcome` of a function of a known type. */
export interface TypedOutcome<F extends Signature> extends Outcome {
  readonly value: Awaited<ReturnType<F>> | undefined;
  readonly arguments: Readonly<Parameters<F>>;
}

/**
 * A `HostFunction` of a known type. Arguments are still checked against the .NET types; the result is taken on trust.
 */
export interface TypedFunction<F extends Signature> {
  (...args: Parameters<F>): Promise<Awaited<ReturnType<F>>>;
  /** Calls it and tells all that it did. A .NET exception is part of the answer, not a rejection. */
  run(...args: Parameters<F>): Promise<TypedOutcome<F>>;
  /** Calls it and leaves the result in the host. */
  keep(...args: Parameters<F>): Promise<HostObject | null>;
  /** Calls it on each row, in order and many to a trip. It stops at the first error, which names the row. */
  map(
    rows: Rows<Readonly<Parameters<F>>>,
    options?: {
      /** Unless true, each row gives just its result. */
      readonly outcomes?: false;
    },
  ): Promise<Awaited<ReturnType<F>>[]>;
  /** Calls it on each row, and tells all that each call did. An exception stops nothing. */
  map(
    rows: Rows<Readonly<Parameters<F>>>,
    options: {
      /** Gives each row's outcome, as `run` does, instead of its result. */
      readonly outcomes: true;
    },
  ): Promise<TypedOutcome<F>[]>;
  /** Calls it on each row, and gives results or outcomes as the options say. */
  map(rows: Rows<Readonly<Parameters<F>>>, options?: MapOptions): Promise<Awaited<ReturnType<F>>[] | TypedOutcome<F>[]>;
  /** The delegate itself, to pass to other calls. */
  readonly delegate: HostObject;
}

export function functionOf(delegate: HostObject, callee: Callee, typedArrays: boolean): HostFunction {
  const call = (args: unknown[], mode: CallMode) =>
    callInHost(delegate.connection, callee, args, { ...mode, typedArrays }, async (session) => {
      await delegate.prepare(session);
      return { function: delegate.handle };
    });
  const map = async (rows: Rows<readonly unknown[]>, { outcomes = false }: MapOptions = {}) => {
    const results: unknown[] = [];
    const mode = { typedArrays, withArguments: outcomes, goesOn: outcomes };
    for await (const chunk of callOnRows(delegate, callee, rows, mode))
      for (const outcome of chunk) results.push(outcomes ? outcome : outcome.value);
    return results;
  };
  return Object.assign(async (...args: unknown[]) => resultOf(await call(args, {})), {
    run: (...args: unknown[]) => call(args, { withArguments: true }),
    keep: async (...args: unknown[]) => (resultOf(await call(args, { keep: true })) ?? null) as HostObject | null,
    map: map as HostFunction["map"],
    delegate,
  });
}
