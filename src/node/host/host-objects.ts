import type { Json } from "../../expressions/json/json.ts";
import { memberToJson } from "../../expressions/json/references.ts";
import { valueFromJson } from "../../expressions/json/value-json.ts";
import { present, ValueError } from "../../support/errors.ts";
import { plural } from "../../support/text.ts";
import { withoutByRef } from "../../types/assignability.ts";
import type { MethodBase } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { toArgument } from "../../types/value-arguments.ts";
import { rememberOrigin } from "../../types/value-origins.ts";
import { explained, LiveValue, type Value } from "../../types/values.ts";
import { Types } from "../../types/well-known.ts";
import { DotnetException, type ExceptionJson, HostError } from "../errors.ts";
import type { HostConnection } from "./host-connection.ts";
import { HostImage, type ImageJson } from "./host-image.ts";
import type { HostSession } from "./host-session.ts";

/** What a call did. */
export interface Outcome {
  /** Undefined if it threw, or returns nothing. */
  readonly value: unknown;
  readonly exception: DotnetException | undefined;
  /** The arguments after the call, which shows what it wrote to `ref` and `out` parameters, arrays and objects. */
  readonly arguments: readonly unknown[];
}

export interface OutcomeJson {
  readonly value: Json;
  readonly exception?: ExceptionJson | null;
  readonly arguments?: Json;
  readonly image?: ImageJson | null;
  readonly allocated?: number;
}

/** What can be called: its name for errors, and its signature. */
export interface Callee {
  readonly name: string;
  readonly parameterTypes: readonly Type[];
  readonly returnType: Type;
}

/** An object that stays in the host. Pass it wherever a value of its type is wanted. */
export class HostObject extends LiveValue {
  /** @internal */
  readonly connection: HostConnection;
  readonly #create: (session: HostSession) => Promise<number>;
  #held: { session: HostSession; handle: number } | undefined;

  /** @internal `create` makes the object in a process that lacks it, if that can be done. */
  constructor(
    /** The type that it is known to have. At run time it may have a more specific one. */
    readonly type: Type,
    connection: HostConnection,
    create: (session: HostSession) => Promise<number>,
  ) {
    super();
    this.connection = connection;
    this.#create = create;
  }

  /** A copy of the object as it is now. */
  read(): Promise<unknown> {
    return this.connection.run(async (session) => {
      await this.prepare(session);
      const json = await session.send<OutcomeJson>("read", { object: this.handle });
      return outcomeOf(json, Types.object, this.connection, session).value;
    });
  }

  /** Lets the host collect the object. */
  async release(): Promise<void> {
    await this.connection.run(async (session) => {
      await this.prepare(session);
      await session.send("release", { object: this.handle });
    });
  }

  /** @internal */
  async prepare(session: HostSession): Promise<void> {
    if (this.#held?.session !== session) this.#held = { session, handle: await this.#create(session) };
  }

  /** @internal */
  get handle(): number {
    if (!this.#held) throw new HostError("An object in a host cannot be stored. Use Expression.slot for it.");
    return this.#held.handle;
  }

  /** @internal */
  toWire() {
    return { $handle: this.handle };
  }
}

/** A delegate in the host. Calling it gives its result, or rejects with a `DotnetException`. */
export interface HostFunction {
  (...args: unknown[]): Promise<unknown>;
  /** Calls it and tells all that it did. A .NET exception is part of the answer, not a rejection. */
  run(...args: unknown[]): Promise<Outcome>;
  /** Calls it and leaves the result in the host. */
  keep(...args: unknown[]): Promise<HostObject | null>;
  /** The delegate itself, to pass to other calls. */
  readonly delegate: HostObject;
}

export function functionOf(delegate: HostObject, callee: Callee): HostFunction {
  const call = (args: unknown[], mode: CallMode) =>
    callInHost(delegate.connection, callee, args, mode, async (session) => {
      await delegate.prepare(session);
      return { function: delegate.handle };
    });
  return Object.assign(async (...args: unknown[]) => resultOf(await call(args, {})), {
    run: (...args: unknown[]) => call(args, { withArguments: true }),
    keep: async (...args: unknown[]) => (resultOf(await call(args, { keep: true })) ?? null) as HostObject | null,
    delegate,
  });
}

interface CallMode {
  readonly keep?: boolean;
  readonly withArguments?: boolean;
}

export async function callInHost(
  connection: HostConnection,
  callee: Callee,
  args: readonly unknown[],
  mode: CallMode,
  address: (session: HostSession) => Promise<object>,
): Promise<Outcome> {
  const values = argumentValues(callee, args);
  return connection.run(async (session) => {
    const request = {
      ...(await address(session)),
      ...mode,
      name: callee.name,
      arguments: await session.encode(values),
    };
    return outcomeOf(
      await session.send<OutcomeJson>("call", request),
      callee.returnType,
      connection,
      session,
      mode.keep,
    );
  });
}

export async function memberAddress(member: MethodBase, session: HostSession): Promise<{ member: Json }> {
  await session.provide(member);
  return { member: memberToJson(member as Parameters<typeof memberToJson>[0]) };
}

export function resultOf({ value, exception }: Outcome): unknown {
  if (exception) throw exception;
  return value;
}

/** A by-ref argument may be left undefined, as an `out` one would be, and then starts as its default. */
export function argumentValues({ name, parameterTypes, returnType }: Callee, args: readonly unknown[]): Value[] {
  const refStruct = [...parameterTypes, returnType].map(withoutByRef).find((type) => type.isByRefLike);
  if (refStruct)
    throw new ValueError(
      `${name} cannot be called from JavaScript, since a ${refStruct} cannot leave the stack. Call it from another lambda.`,
    );
  if (args.length > parameterTypes.length || parameterTypes.slice(args.length).some((type) => !type.isByRef)) {
    throw new ValueError(
      `${name} takes ${plural(parameterTypes.length, "argument")} (${parameterTypes.join(", ")}), but got ${args.length}.`,
    );
  }
  return parameterTypes.map((type, index) =>
    type.isByRef && args[index] === undefined
      ? null
      : explained(`Argument ${index + 1} of ${name}`, () => hostValue(args[index], type)),
  );
}

export function hostValue(input: unknown, type: Type): Value {
  return toArgument(typeof input === "function" && "delegate" in input ? input.delegate : input, type);
}

export function outcomeOf(
  json: OutcomeJson,
  returnType: Type,
  connection: HostConnection,
  session: HostSession,
  kept = false,
): Outcome {
  const decode = decoderOf(json, connection, session, kept);
  const value = json.exception || returnType.isVoid ? undefined : decode(json.value, withoutByRef(returnType));
  const invoke =
    value instanceof HostObject && !kept && returnType.isDelegate ? returnType.getMethod("Invoke") : undefined;
  return {
    value: invoke
      ? functionOf(value as HostObject, {
          name: `${returnType}`,
          parameterTypes: invoke.parameterTypes,
          returnType: invoke.returnType,
        })
      : value,
    exception: json.exception ? new DotnetException(json.exception) : undefined,
    arguments: decode(json.arguments ?? [], Types.object) as unknown[],
  };
}

/** An object that the caller asked to keep stays until it is released. Any other stays while it can be reached. */
function decoderOf(reply: OutcomeJson, connection: HostConnection, origin: HostSession, kept: boolean) {
  const image = reply.image && new HostImage(reply.image, origin, reply.allocated ?? 0);
  return (json: Json, type: Type): unknown =>
    valueFromJson(json, {
      $from(record, { value: parts }, inner) {
        const value = inner(parts) as object;
        rememberOrigin(value, present(image), record as number | null);
        return value;
      },
      $handle(handle, whole) {
        const object = objectAt(handle as number, whole === json ? type : Types.object, connection, origin);
        if (!kept) origin.forgetWith(object, handle as number);
        return object;
      },
    });
}

function objectAt(handle: number, type: Type, connection: HostConnection, origin: HostSession): HostObject {
  return new HostObject(type, connection, async (session) => {
    if (session === origin) return handle;
    throw new HostError("That object belongs to another host, or was lost when this one restarted.");
  });
}
