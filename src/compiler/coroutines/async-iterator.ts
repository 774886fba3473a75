import type { Expression } from "../../expressions/expression.ts";
import { LabelExpression } from "../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { none } from "../../support/collections.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import {
  assign,
  call,
  cast,
  choose,
  defaultOf,
  int32,
  isNotNull,
  jump,
  member,
  not,
  Prelude,
  sequence,
  statements,
  test,
  truth,
  when,
} from "../trees/build.ts";
import { callOn, callStatic, collectionType, construct, methodOf } from "../trees/library.ts";
import { compilerServices, runGuarded } from "./async.ts";
import { claim, isSequence, newMachine, throwNotSupported } from "./iterator.ts";
import { type Machine, State } from "./machine.ts";
import type { Parts } from "./parts.ts";

const tasks = (name: string) => frameworkType(`System.Threading.Tasks.${name}`);
const ofBoolean = (name: string) => tasks(`${name}\`1`).substitute([Types.boolean], none);
const tokenSource = () => frameworkType("System.Threading.CancellationTokenSource");

/** Gives an async iterator's machine its methods, and returns the code that makes one. It is the source of its own ValueTasks. */
export function completeAsyncIterator(machine: Machine, parts: Parts): Expression {
  const { coroutine, self } = machine;
  const own = (name: string, type = Types.boolean) => machine.own(machine.field(name, type));
  const fields = {
    builder: own("<builder>", compilerServices("AsyncIteratorMethodBuilder")),
    promise: own("<promise>", ofBoolean("Sources.ManualResetValueTaskSourceCore")),
    current: own("<current>", coroutine.valueType),
    isRunning: own("<isRunning>"),
  };
  const { builder, promise, current, isRunning } = fields;
  implementMoveNext(machine, parts, fields);

  const isOver = test("LessThan", machine.own(machine.state), int32(State.notStarted));
  /** Runs the body, and gives the promise's token. */
  const run = (prelude: Prelude) => {
    prelude.run(assign(isRunning, truth(true)));
    prelude.run(callOn(promise, "Reset"));
    const copy = prelude.copy(self);
    prelude.run(call(builder, methodOf(builder.type, "MoveNext", [copy], [self.type]), copy));
    return prelude.copy(callOn(promise, "get_Version"));
  };
  const enumerator = collectionType("IAsyncEnumerator", current.type);
  machine.implement(enumerator, "get_Current", () => current);
  machine.implement(enumerator, "MoveNextAsync", () => {
    const [prelude, task] = [new Prelude(), ofBoolean("ValueTask")];
    const token = run(prelude);
    const succeeded = 1;
    const isReady = test("Equal", cast(callOn(promise, "GetStatus", token), Types.int32), int32(succeeded));
    const ready = construct(task, callOn(promise, "GetResult", token));
    return choose(isOver, defaultOf(task), prelude.finish(choose(isReady, ready, construct(task, self, token))));
  });
  machine.implement(frameworkType("System.IAsyncDisposable"), "DisposeAsync", () => {
    const [prelude, task] = [new Prelude(), tasks("ValueTask")];
    prelude.run(when(isRunning, throwNotSupported()));
    prelude.run(assign(own("<isDisposing>"), truth(true)));
    return choose(isOver, defaultOf(task), prelude.finish(construct(task, self, run(prelude))));
  });
  if (isSequence(machine)) {
    machine.implement(collectionType("IAsyncEnumerable", current.type), "GetAsyncEnumerator", (token) => {
      const prelude = new Prelude();
      const claimed = prelude.copy(claim(machine, parts.parameters));
      if (coroutine.cancellation?.kind === "parameter")
        prelude.run(combine(machine, claimed, coroutine.cancellation, token));
      return prelude.finish(claimed);
    });
  }
  return newMachine(machine, parts.parameters);
}

type Fields = Readonly<Record<"builder" | "promise" | "current" | "isRunning", Expression>>;

function implementMoveNext(
  machine: Machine,
  { resumable }: Parts,
  { builder, promise, current, isRunning }: Fields,
): void {
  const { coroutine, labels } = machine;
  for (const source of [ofBoolean("Sources.IValueTaskSource"), tasks("Sources.IValueTaskSource")]) {
    for (const name of ["GetResult", "GetStatus", "OnCompleted"])
      machine.implement(source, name, (...args) => callOn(promise, name, ...args));
  }
  const { code, dispatch } = resumable(coroutine.body, builder);
  const linked = coroutine.cancellation && machine.own(machine.field("<linked>", tokenSource()));
  const finish = statements(
    assign(machine.own(machine.state), int32(State.finished)),
    assign(current, defaultOf(current.type)),
    ...(linked ? [when(isNotNull(linked), callOn(linked, "Dispose"))] : []),
    callOn(builder, "Complete"),
  );
  const answer = (name: string, value: Expression) =>
    statements(assign(isRunning, truth(false)), callOn(promise, name, value));
  const isDisposing = machine.own(machine.field("<isDisposing>", Types.boolean));
  const contract = compilerServices("IAsyncStateMachine");
  machine.implement(contract, "SetStateMachine", () => statements());
  machine.implement(contract, "MoveNext", () =>
    runGuarded(
      machine,
      statements(dispatch, when(isDisposing, jump(labels.ended)), code),
      (error) => statements(finish, answer("SetException", error)),
      finish,
      answer("SetResult", truth(false)),
      jump(labels.waiting),
      new LabelExpression(labels.yielded, null),
      answer("SetResult", truth(true)),
    ),
  );
}

/** Has an enumerator's parameter cancelled by its argument and by `token` too. */
function combine(
  machine: Machine,
  enumerator: Expression,
  parameter: ParameterExpression,
  token: Expression,
): Expression {
  const own = member(enumerator, machine.field(parameter, parameter.type));
  const linked = member(enumerator, machine.field("<linked>", tokenSource()));
  const equal = (left: Expression, right: Expression) => callStatic(own.type, "op_Equality", none, left, right);
  const isNone = (each: Expression) => equal(each, defaultOf(own.type));
  const link = sequence(own.type, none, [
    assign(linked, callStatic(linked.type, "CreateLinkedTokenSource", none, own, token)),
    callOn(linked, "get_Token"),
  ]);
  return when(not(test("OrElse", isNone(token), equal(token, own))), assign(own, choose(isNone(own), token, link)));
}
