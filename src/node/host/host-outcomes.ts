import { valueFromJson } from "../../expressions/json/value-json.ts";
import { present } from "../../support/errors.ts";
import { withoutByRef } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { rememberBytes, rememberOrigin } from "../../types/values/origins.ts";
import { typedArrays } from "../../types/values/typed-arrays.ts";
import { Types } from "../../types/well-known.ts";
import { DotnetException, type ExceptionJson, HostError } from "../errors.ts";
import { calleeOfDelegate } from "./host-calls.ts";
import type { HostConnection } from "./host-connection.ts";
import { bytesAt, type Frame, type Place, textOf } from "./host-frames.ts";
import { functionOf } from "./host-function.ts";
import { HostImage, type ImageJson } from "./host-image.ts";
import { HostObject } from "./host-objects.ts";
import type { HostSession } from "./host-session.ts";

/** What a call did. */
export interface Outcome {
  /** Undefined if it threw, or returns nothing. */
  readonly value: unknown;
  /** What it threw; undefined if it returned. */
  readonly exception: DotnetException | undefined;
  /** The arguments after the call, which shows what it wrote to `ref` and `out` parameters, arrays and objects. */
  readonly arguments: readonly unknown[];
}

/** host/Ilex.Host/Values/OutcomeWriter.cs is the other side. */
export interface OutcomesJson {
  /** Where their JSON is attached. */
  readonly outcomes: Place;
  readonly image: ImageJson | null;
  readonly allocated: number;
}

interface OutcomeJson {
  readonly value: unknown;
  readonly exception?: ExceptionJson;
  readonly arguments?: unknown[];
}

/** A value that JSON cannot hold as it is. */
interface Tagged {
  readonly $from?: number | null;
  readonly value: Record<string, unknown> | unknown[];
  readonly $handle?: number;
  readonly $integer?: string;
  readonly $bytes?: Place;
  readonly of: keyof typeof typedArrays;
}

/** Where some calls were made, and how. */
interface CallSource {
  readonly returnType: Type;
  readonly connection: HostConnection;
  readonly session: HostSession;
  /** An object that the caller asked to keep stays until it is released. Any other stays while it can be reached. */
  readonly keep?: boolean;
  readonly typedArrays?: boolean;
}

export function outcomesIn({ message, attached }: Frame<OutcomesJson>, source: CallSource): Outcome[] {
  const image = message.image && new HostImage(message.image, attached, source.session, message.allocated);
  const reader = new ValueReader(attached, image, source);
  const outcomes: OutcomeJson[] = JSON.parse(`[${textOf(bytesAt(attached, message.outcomes))}]`);
  const { isVoid } = source.returnType;
  return outcomes.map(({ value, exception, arguments: args = [] }) => ({
    value: exception || isVoid ? undefined : reader.result(value),
    exception: exception && new DotnetException(exception),
    arguments: args.map((each) => reader.read(each, false)),
  }));
}

export function outcomeIn(reply: Frame<OutcomesJson>, source: CallSource): Outcome {
  return present(outcomesIn(reply, source)[0]);
}

export function resultOf({ value, exception }: Outcome): unknown {
  if (exception) throw exception;
  return value;
}

/** Turns parsed JSON into values, in place. */
class ValueReader {
  constructor(
    private readonly attached: Uint8Array,
    private readonly image: HostImage | null,
    private readonly source: CallSource,
  ) {}

  result(json: unknown): unknown {
    const handle = (json as Tagged | null)?.$handle;
    if (handle === undefined) return this.read(json, false);
    const { returnType, keep, typedArrays = false } = this.source;
    const object = this.#objectAt(handle, withoutByRef(returnType));
    const isCallable = !keep && returnType.isDelegate;
    return isCallable ? functionOf(object, calleeOfDelegate(`${returnType}`, returnType), typedArrays) : object;
  }

  read(json: unknown, isPart: boolean): unknown {
    if (typeof json !== "object" || json === null) return json;
    const { $from, value, $handle, $integer, $bytes, of } = json as Tagged;
    if ($from !== undefined) return this.#returned(value, $from);
    if ($integer !== undefined) return BigInt($integer);
    if ($handle !== undefined) return this.#objectAt($handle, Types.object);
    if ($bytes === undefined) return valueFromJson(json, {});
    const array = new typedArrays[of](new Uint8Array(bytesAt(this.attached, $bytes)).buffer);
    if (isPart) rememberBytes(array);
    return array;
  }

  #returned(parts: Tagged["value"], record: number | null): object {
    if (Array.isArray(parts)) {
      for (let index = 0; index < parts.length; index++) parts[index] = this.read(parts[index], true);
    } else {
      for (const name of Object.keys(parts)) parts[name] = this.read(parts[name], true);
    }
    rememberOrigin(parts, present(this.image), record);
    return parts;
  }

  #objectAt(handle: number, type: Type): HostObject {
    const { connection, session, keep } = this.source;
    const object = objectIn(session, handle, type, connection);
    if (!keep) session.forgetWith(object, handle);
    return object;
  }
}

function objectIn(origin: HostSession, handle: number, type: Type, connection: HostConnection): HostObject {
  return new HostObject(type, connection, async (session) => {
    if (session === origin) return handle;
    throw new HostError("That object belongs to another host, or was lost when this one restarted.");
  });
}
