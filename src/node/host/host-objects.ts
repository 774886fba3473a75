import type { Type } from "../../types/type.ts";
import { LiveValue } from "../../types/values/value.ts";
import { Types } from "../../types/well-known.ts";
import { HostError } from "../errors.ts";
import type { HostConnection } from "./host-connection.ts";
import { type OutcomesJson, outcomeIn } from "./host-outcomes.ts";
import type { HostSession } from "./host-session.ts";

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
      const reply = await session.exchange<OutcomesJson>("read", { object: this.handle });
      return outcomeIn(reply, { returnType: Types.object, connection: this.connection, session }).value;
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
