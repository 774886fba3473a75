import type { Expression } from "../../expressions/expression.ts";
import { LabelExpression, LabelTarget, makeGoto } from "../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { ThrowExpression } from "../../expressions/nodes/try.ts";
import { none } from "../../support/collections.ts";
import type { FieldInfo } from "../../types/members.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import {
  assign,
  cast,
  choose,
  create,
  int32,
  jump,
  member,
  Prelude,
  sequence,
  statements,
  test,
  truth,
  when,
} from "../trees/build.ts";
import { callStatic, collectionType, construct } from "../trees/library.ts";
import { type Machine, State } from "./machine.ts";
import type { Parts } from "./parts.ts";

/** Gives an iterator's machine its methods, and returns the code that makes one. */
export function completeIterator(machine: Machine, { resumable, parameters }: Parts): Expression {
  const { coroutine, localState, labels } = machine;
  const state = machine.own(machine.state);
  const current = machine.own(machine.field("<current>", coroutine.valueType));
  const untyped = (name: string) => frameworkType(`System.Collections.${name}`);
  const { code, dispatch } = resumable(coroutine.body);

  const result = new LabelTarget(Types.boolean, null);
  const moveNext = machine.implement(untyped("IEnumerator"), "MoveNext", () =>
    sequence(
      Types.boolean,
      [localState],
      [
        assign(localState, state),
        assign(state, int32(State.finished)),
        dispatch,
        when(test("NotEqual", localState, int32(State.notStarted)), jump(labels.ended)),
        code,
        new LabelExpression(labels.ended, null),
        makeGoto("Return", result, truth(false), Types.void),
        new LabelExpression(labels.yielded, null),
        new LabelExpression(result, truth(true)),
      ],
    ),
  );
  machine.implement(frameworkType("System.IDisposable"), "Dispose", () => {
    const isDisposing = () => machine.own(machine.field("<isDisposing>", Types.boolean));
    const cleanUp = () =>
      when(test("GreaterThan", state, int32(0)), statements(assign(isDisposing(), truth(true)), moveNext));
    return statements(...(machine.needsCleanUp ? [cleanUp()] : []), assign(state, int32(State.finished)));
  });
  machine.implement(collectionType("IEnumerator", current.type), "get_Current", () => current);
  machine.implement(untyped("IEnumerator"), "get_Current", () => cast(current, Types.object));
  machine.implement(untyped("IEnumerator"), "Reset", throwNotSupported);

  if (!isSequence(machine)) return newMachine(machine, parameters);
  const typed = machine.implement(collectionType("IEnumerable", current.type), "GetEnumerator", () =>
    claim(machine, parameters),
  );
  machine.implement(untyped("IEnumerable"), "GetEnumerator", () => typed);
  return newMachine(machine, parameters);
}

export function throwNotSupported(): Expression {
  return new ThrowExpression(construct(frameworkType("System.NotSupportedException")), Types.void);
}

/** If not, it is only an enumerator. */
export const isSequence = ({ coroutine }: Machine) => coroutine.type.name.includes("Enumerable");

const threadId = () => callStatic(frameworkType("System.Environment"), "get_CurrentManagedThreadId", none);

/** Each enumerator of a sequence starts from the arguments as they were given. */
export function givenField(machine: Machine, parameter: ParameterExpression): FieldInfo {
  return machine.field(`<given>${machine.field(parameter, parameter.type).name}`, parameter.type);
}

export function newMachine(machine: Machine, parameters: readonly ParameterExpression[]): Expression {
  const prelude = new Prelude();
  const made = prelude.copy(create(machine.helper.constructorInfo));
  const set = (field: FieldInfo, value: Expression) => prelude.run(assign(member(made, field), value));
  if (isSequence(machine)) {
    set(machine.state, int32(State.unclaimed));
    set(machine.field("<thread>", Types.int32), threadId());
  }
  for (const each of parameters)
    set(isSequence(machine) ? givenField(machine, each) : machine.field(each, each.type), each);
  return prelude.finish(cast(made, machine.coroutine.type));
}

/** A sequence is its own first enumerator, if the thread that made it asks. No other thread can then be racing for it. */
export function claim(machine: Machine, parameters: readonly ParameterExpression[]): Expression {
  const isFree = test(
    "AndAlso",
    test("Equal", machine.own(machine.state), int32(State.unclaimed)),
    test("Equal", machine.own(machine.field("<thread>", Types.int32)), threadId()),
  );
  const prelude = new Prelude();
  const enumerator = prelude.copy(choose(isFree, machine.self, create(machine.helper.constructorInfo)));
  prelude.run(assign(member(enumerator, machine.state), int32(State.notStarted)));
  for (const each of parameters)
    prelude.run(assign(member(enumerator, machine.field(each, each.type)), machine.own(givenField(machine, each))));
  return prelude.finish(enumerator);
}
