import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { YieldExpression } from "../../expressions/nodes/coroutines.ts";
import { LabelExpression, LabelTarget } from "../../expressions/nodes/jumps.ts";
import { SwitchCase, SwitchExpression } from "../../expressions/nodes/switch.ts";
import { TryExpression } from "../../expressions/nodes/try.ts";
import { none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import {
  assign,
  call,
  defaultOf,
  int32,
  jump,
  not,
  Prelude,
  sequence,
  statements,
  test,
  when,
} from "../trees/build.ts";
import { Suspend } from "../trees/intrinsics.ts";
import { methodOf } from "../trees/library.ts";
import { type Rewriter, transform } from "../trees/transform.ts";
import type { Machine } from "./machine.ts";

/** For each state, the label that leads on to its pause. */
type Entries = Map<number, LabelTarget>;

export interface Resumable {
  readonly code: Expression;
  /** Jumps into the code as the local state says, or does nothing. */
  readonly dispatch: Expression;
}

/**
 * Makes each pause a jump out, and a label to come back to. No jump can enter a try, so each try has a dispatch of its own.
 * `fields` has the variables that last through a pause. `builder` is the async builder, if there is one.
 */
export function makeResumable(
  body: Expression,
  machine: Machine,
  fields: ReadonlyMap<Expression, Expression>,
  builder: Expression | undefined,
): Resumable {
  const rewriter = new Resumer(machine, fields, builder);
  const code = transform(body, rewriter);
  return { code, dispatch: rewriter.dispatchOf(present(rewriter.open[0])) };
}

class Resumer implements Rewriter {
  /** Those of the body, and of each try that is being rewritten. */
  readonly open: Entries[] = [new Map()];
  #stateCount = 0;

  constructor(
    readonly machine: Machine,
    readonly fields: ReadonlyMap<Expression, Expression>,
    readonly builder: Expression | undefined,
  ) {}

  before(node: Expression): Expression {
    if (node.kind === "try") this.open.push(new Map());
    if (node.nodeType !== "Assign" || !this.fields.has(node.left) || node.right.kind === "parameter") return node;
    // A field's object would be on the stack under its value, which may hold a pause or a try.
    const prelude = new Prelude();
    return prelude.finish(assign(node.left, prelude.copy(node.right)));
  }

  after(node: Expression, original: Expression): Expression {
    if (node.kind === "parameter") return this.fields.get(node) ?? node;
    if (node.kind === "try") return this.#try(node, present(this.open.pop()));
    if (original instanceof Suspend) return this.#await(original, node as Suspend);
    return node instanceof YieldExpression ? this.#yield(present(node.value)) : node;
  }

  dispatchOf(entries: Entries): Expression {
    if (entries.size === 0) return statements();
    const cases = [...entries].map(([state, target]) => new SwitchCase(jump(target), [int32(state)]));
    return new SwitchExpression(Types.void, this.machine.localState, cases, null, null, false, false);
  }

  #try(node: NodeOfKind<"try">, entries: Entries): Expression {
    if (entries.size === 0) return node;
    const entrance = new LabelTarget(Types.void, null);
    for (const state of entries.keys()) present(this.open.at(-1)).set(state, entrance);
    const body = sequence(node.body.type, none, [this.dispatchOf(entries), node.body]);
    const isLeaving = test("LessThanOrEqual", this.machine.localState, int32(0));
    const last = node.finally && when(isLeaving, node.finally);
    const resumable = new TryExpression(node.type, body, node.handlers, last, node.fault, false);
    return sequence(node.type, none, [new LabelExpression(entrance, null), resumable]);
  }

  #await({ awaiter }: Suspend, { isCompleted }: Suspend): Expression {
    const { machine } = this;
    const kept = machine.own(machine.field(awaiter.type, awaiter.type));
    const isCritical = frameworkType("System.Runtime.CompilerServices.ICriticalNotifyCompletion").isAssignableFrom(
      awaiter.type,
    );
    const prelude = new Prelude();
    // The builder takes a reference to the machine, which `this` of a class cannot give.
    const self = machine.self.isByRef ? machine.self : prelude.copy(machine.self);
    const [builder, name] = [present(this.builder), isCritical ? "AwaitUnsafeOnCompleted" : "AwaitOnCompleted"];
    const schedule = call(
      builder,
      methodOf(builder.type, name, [awaiter, self], [awaiter.type, self.type]),
      awaiter,
      self,
    );
    const pause = this.#pause([assign(kept, awaiter), prelude.finish(schedule)], machine.labels.waiting);
    return when(not(isCompleted), statements(pause, assign(awaiter, kept), assign(kept, defaultOf(kept.type))));
  }

  #yield(value: Expression): Expression {
    const { machine } = this;
    const prelude = new Prelude();
    const current = machine.own(machine.field("<current>", machine.coroutine.valueType));
    prelude.run(assign(current, prelude.hold(value)));
    return prelude.finish(this.#pause(none, machine.labels.yielded));
  }

  #pause(handOver: readonly Expression[], exit: LabelTarget): Expression {
    const { machine } = this;
    const [state, resumed] = [++this.#stateCount, new LabelTarget(Types.void, null)];
    present(this.open.at(-1)).set(state, resumed);
    // Should the handing over throw, the finally blocks must run.
    return statements(
      assign(machine.own(machine.state), int32(state)),
      ...handOver,
      assign(machine.localState, int32(state)),
      jump(exit),
      new LabelExpression(resumed, null),
      assign(machine.localState, int32(0)),
    );
  }
}
