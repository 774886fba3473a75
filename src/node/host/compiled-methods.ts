import type { CompiledAssembly, CompiledMethod } from "../../compiler/compile.ts";
import type { Json } from "../../expressions/json/json.ts";
import { Slot } from "../../expressions/nodes/constant.ts";
import { getOrAdd } from "../../support/collections.ts";
import { ValueError } from "../../support/errors.ts";
import { didYouMean } from "../../support/near-matches.ts";
import { explained } from "../../types/values/value.ts";
import type { Callee } from "./host-calls.ts";
import type { HostConnection } from "./host-connection.ts";
import type { HostSession, Loadable } from "./host-session.ts";
import { hostValue } from "./parcel.ts";

/** What a compiled lambda needs before it can be called. */
export interface BindOptions {
  /** The value of each `Expression.slot`, by its name. */
  readonly slots?: Readonly<Record<string, unknown>>;
}

export function calleeOf({ name, lambda }: CompiledMethod): Callee {
  const { parameters, returnType } = lambda;
  const [parameterNames, parameterTypes] = [
    parameters.map((each) => each.name),
    parameters.map((each) => each.declaredType),
  ];
  return { name, parameterNames, parameterTypes, returnType };
}

function loadableOf(assembly: CompiledAssembly, connection: HostConnection): Loadable {
  return getOrAdd(connection.loadables, assembly.build.builder, () => ({
    name: assembly.name,
    content: assembly,
    collectible: false,
  }));
}

/** What the host needs to find a compiled method and fill its slots. */
export async function compiledAddress(
  method: CompiledMethod,
  given: BindOptions["slots"] = {},
  connection: HostConnection,
  session: HostSession,
): Promise<object> {
  const slots: [string, Json][] = [];
  for (const { field, constant } of method.slots) {
    const name = constant.value instanceof Slot ? constant.value.name : undefined;
    if (name !== undefined && !Object.hasOwn(given, name)) {
      throw new ValueError(
        `${method.name} needs a value for its slot ${name}. Pass it in { slots }.${didYouMean(name, Object.keys(given))}`,
      );
    }
    const value =
      name === undefined
        ? constant.typedValue
        : explained(`The slot ${name}`, () => hostValue(given[name], constant.type));
    slots.push([field.name, await session.encode(value)]);
  }
  const { assembly, builder, lambda } = method;
  const linked = connection.loadables.has(assembly.build.builder) ? null : await session.link(assembly);
  return {
    ...(linked === null
      ? {
          assembly: await session.load(loadableOf(assembly, connection)),
          token: assembly.build.definitions.get(builder),
        }
      : { linked, position: assembly.methods.indexOf(method) }),
    slots: builder.parameterTypes.length > lambda.parameters.length ? Object.fromEntries(slots) : undefined,
  };
}
