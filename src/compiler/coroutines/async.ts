import type { Expression } from "../../expressions/expression.ts";
import { LabelExpression } from "../../expressions/nodes/jumps.ts";
import { CatchBlock, TryExpression } from "../../expressions/nodes/try.ts";
import { none } from "../../support/collections.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { assign, call, defaultOf, jump, member, Prelude, sequence, statements } from "../trees/build.ts";
import { Temporary } from "../trees/intrinsics.ts";
import { callOn, callStatic, methodOf } from "../trees/library.ts";
import type { Machine } from "./machine.ts";
import type { Parts } from "./parts.ts";

export const compilerServices = (name: string) => frameworkType(`System.Runtime.CompilerServices.${name}`);

/** Gives an async method's machine its methods, and returns the code that starts one. */
export function completeAsync(machine: Machine, { resumable, parameters }: Parts): Expression {
  const { type, valueType, body } = machine.coroutine;
  const builderField = machine.field("<builder>", builderTypeOf(type));
  const builder = machine.own(builderField);
  const result = valueType.isVoid ? none : [new Temporary(valueType)];
  const { code, dispatch } = resumable(result[0] ? assign(result[0], body) : body, builder);
  const run = runGuarded(
    machine,
    statements(dispatch, code),
    (error) => callOn(builder, "SetException", error),
    callOn(builder, "SetResult", ...result),
  );
  const contract = compilerServices("IAsyncStateMachine");
  machine.implement(contract, "MoveNext", () => sequence(Types.void, result, [run]));
  machine.implement(contract, "SetStateMachine", (boxed) => callOn(builder, "SetStateMachine", boxed));

  const prelude = new Prelude();
  const made = prelude.copy(defaultOf(machine.helper.type));
  const itsBuilder = member(made, builderField);
  prelude.run(assign(itsBuilder, callStatic(builder.type, "Create", none)));
  for (const each of parameters) prelude.run(assign(member(made, machine.field(each, each.type)), each));
  prelude.run(call(itsBuilder, methodOf(builder.type, "Start", [made], [made.type]), made));
  return prelude.finish(type.isVoid ? statements() : callOn(itsBuilder, "get_Task"));
}

function builderTypeOf({ name, genericArguments }: Type): Type {
  const [kind, arity] = name.split("`");
  return compilerServices(`Async${kind}MethodBuilder${arity ? "`1" : ""}`).substitute(genericArguments, none);
}

/** Runs a body until it waits, fails or ends. `afterEnd` may go on to code for a yield. */
export function runGuarded(
  machine: Machine,
  body: Expression,
  onError: (error: Expression) => Expression,
  ...afterEnd: Expression[]
): Expression {
  const { localState, labels } = machine;
  const error = new Temporary(Types.exception);
  const handler = new CatchBlock(Types.exception, error, statements(onError(error), jump(labels.waiting)), null);
  return sequence(
    Types.void,
    [localState],
    [
      assign(localState, machine.own(machine.state)),
      new TryExpression(Types.void, body, [handler], null, null, false),
      new LabelExpression(labels.ended, null),
      ...afterEnd,
      new LabelExpression(labels.waiting, null),
    ],
  );
}
