import type { Json } from "../../expressions/json/json.ts";
import { memberToJson } from "../../expressions/json/references.ts";
import { ValueError } from "../../support/errors.ts";
import { plural } from "../../support/text.ts";
import { withoutByRef } from "../../types/assignability.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import type { MethodBase } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { explained } from "../../types/values/value.ts";
import type { HostConnection } from "./host-connection.ts";
import { type Outcome, type OutcomesJson, outcomeIn } from "./host-outcomes.ts";
import type { HostSession } from "./host-session.ts";
import { destinationOf, Parcel } from "./parcel.ts";

/** What can be called: its names for errors, and its signature. */
export interface Callee {
  readonly name: string;
  readonly parameterNames?: readonly (string | null | undefined)[];
  readonly parameterTypes: readonly Type[];
  readonly returnType: Type;
}

export function calleeOfDelegate(name: string, delegateType: Type): Callee {
  const { parameterTypes, returnType } = invokeMethodOf(delegateType);
  return { name, parameterTypes, returnType };
}

export interface CallMode {
  readonly keep?: boolean;
  readonly withArguments?: boolean;
  readonly typedArrays?: boolean;
}

/** What an error calls each argument. */
export function subjectsOf({ name, parameterTypes }: Callee): string[] {
  return parameterTypes.map((_, index) => `Argument ${index + 1} of ${name}`);
}

/** Checks the arguments of a call, and packs them. */
export type ArgumentPacker = (args: readonly unknown[], parcel: Parcel) => unknown[];

export function argumentPackerOf(callee: Callee, subjects: readonly string[]): ArgumentPacker {
  const { name, parameterTypes, returnType } = callee;
  const refStruct = [...parameterTypes, returnType].map(withoutByRef).find((type) => type.isByRefLike);
  if (refStruct)
    throw new ValueError(
      `${name} cannot be called from JavaScript, since a ${refStruct} cannot leave the stack. Call it from another lambda.`,
    );
  const destinations = parameterTypes.map(destinationOf);
  // A by-ref argument may be left undefined, as an `out` one would be, and then starts as its default.
  const fewest = parameterTypes.findLastIndex((type) => !type.isByRef) + 1;
  return (args, parcel) => {
    if (args.length < fewest || args.length > parameterTypes.length) {
      throw new ValueError(
        `${name} takes ${plural(parameterTypes.length, "argument")} (${parameterTypes.join(", ")}), but got ${args.length}.`,
      );
    }
    return destinations.map((destination, index) =>
      args[index] === undefined && destination.type.isByRef
        ? null
        : explained(subjects[index] ?? name, () => parcel.pack(args[index], destination)),
    );
  };
}

export async function callInHost(
  connection: HostConnection,
  callee: Callee,
  args: readonly unknown[],
  mode: CallMode,
  address: (session: HostSession) => Promise<object>,
): Promise<Outcome> {
  const [subjects, parcel] = [subjectsOf(callee), new Parcel()];
  const packed = argumentPackerOf(callee, subjects)(args, parcel);
  return connection.run(async (session) => {
    const request = { ...(await address(session)), ...mode, subjects, arguments: await parcel.encode(packed, session) };
    const reply = await session.exchange<OutcomesJson>("call", request);
    return outcomeIn(reply, { ...mode, returnType: callee.returnType, connection, session });
  });
}

export async function memberAddress(member: MethodBase, session: HostSession): Promise<{ member: Json }> {
  await session.provide(member);
  return { member: memberToJson(member as Parameters<typeof memberToJson>[0]) };
}
