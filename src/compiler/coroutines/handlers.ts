import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { LabelExpression, LabelTarget, makeGoto } from "../../expressions/nodes/jumps.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { CatchBlock, ThrowExpression, TryExpression } from "../../expressions/nodes/try.ts";
import { TypeBinaryExpression } from "../../expressions/nodes/unary.ts";
import { childrenOf, fold, walk } from "../../expressions/traversal.ts";
import { getOrAdd, none } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import {
  assign,
  cast,
  defaultOf,
  int32,
  isNotNull,
  jump,
  Prelude,
  sequence,
  statements,
  test,
  when,
} from "../trees/build.ts";
import { Temporary } from "../trees/intrinsics.ts";
import { labelsPlacedBy } from "../trees/labels.ts";
import { callOn, callStatic } from "../trees/library.ts";
import { rebuild } from "../trees/rebuild.ts";
import { isPause } from "./crossings.ts";

/** A handler cannot be left and entered again, so the code of one that awaits is moved to after its try. */
export function moveHandlersOut(body: Expression): Expression {
  const pausing = new Set<Expression>();
  const pauses = (part: Expression | null) => part !== null && pausing.has(part);
  const visit = (original: Expression, children: readonly Expression[]) => {
    let node = children.length > 0 ? rebuild(original, children) : original;
    if (node.kind === "try" && [node.finally, node.fault, ...node.handlers.map((each) => each.body)].some(pauses))
      node = withHandlersMoved(node, pauses);
    if (isPause(original) || children.some(pauses)) pausing.add(node);
    return node;
  };
  return fold(body, visit, childrenOf, false);
}

function withHandlersMoved(node: NodeOfKind<"try">, pauses: (part: Expression | null) => boolean): Expression {
  const prelude = new Prelude();
  const result = node.type.isVoid ? undefined : prelude.declare(node.type);
  const run = (part: Expression) => (result ? assign(result, part) : part);
  const last = node.finally ?? node.fault;
  const handlers = node.handlers.map(({ test, variable, body, filter }) => ({
    block: new CatchBlock(test, variable, run(body), filter),
    isMoved: pauses(body),
  }));
  const inner = handlers.length > 0 ? withCatchesMoved(run(node.body), handlers) : run(node.body);
  if (last && pauses(last)) prelude.run(withLastMoved(inner, last, node.finally !== null));
  else prelude.run(last ? new TryExpression(Types.void, inner, none, node.finally, node.fault, false) : inner);
  return prelude.finish(result ?? statements(), node.type);
}

/** `try { a } catch (E e) { b }` is `try { a } catch (E t) { e = t; which = 1 }  if (which == 1) b`. */
function withCatchesMoved(body: Expression, handlers: readonly { block: CatchBlock; isMoved: boolean }[]): Expression {
  const prelude = new Prelude();
  const [which, caught] = [prelude.copy(int32(0)), prelude.declare(Types.object)];
  const variables: ParameterExpression[] = [];
  const moved: Expression[] = [];
  const end = new LabelTarget(Types.void, null);
  const blocks = handlers.map(({ block, isMoved }) => {
    if (!isMoved) return block;
    const { variable, filter } = block;
    const own = new Temporary(block.test);
    const number = int32(moved.length + 1);
    const take = variable ? [assign(variable, own)] : [];
    if (variable) variables.push(variable);
    moved.push(when(test("Equal", which, number), statements(withRethrows(block.body, caught), jump(end))));
    const note = statements(...(filter ? [] : take), assign(caught, cast(own, Types.object)), assign(which, number));
    return new CatchBlock(block.test, own, note, filter && sequence(Types.boolean, [], [...take, filter]));
  });
  const guarded = new TryExpression(Types.void, body, blocks, null, null, false);
  return prelude.finish(
    sequence(Types.void, variables, [guarded, ...moved, new LabelExpression(end, null)]),
    Types.void,
  );
}

/** A rethrow in an inner catch is that catch's own. */
function withRethrows(handler: Expression, caught: Expression): Expression {
  const outside = (node: Expression) => (node.kind === "try" ? [node.body] : childrenOf(node));
  const visit = (node: Expression, children: readonly Expression[]) => {
    if (node.kind === "throw" && !node.operand) return rethrow(caught, node.type);
    return rebuild(node, [...children, ...childrenOf(node).slice(children.length)]);
  };
  return fold(handler, visit, outside, false);
}

/** It keeps the stack trace. What is no Exception has none. */
function rethrow(caught: Expression, type: Type): Expression {
  const info = frameworkType("System.Runtime.ExceptionServices.ExceptionDispatchInfo");
  const dispatch = callOn(callStatic(info, "Capture", none, cast(caught, Types.exception)), "Throw");
  const isException = new TypeBinaryExpression("TypeIs", caught, Types.exception);
  return sequence(type, [], [when(isException, dispatch), new ThrowExpression(caught, type)]);
}

/**
 * An exception, or a jump out of the try, waits until the finally block is done:
 *
 *     try { a; goto L } finally { b }   =>   try { a; exit = 1; goto F } catch (object t) { e = t }  F: b; rethrow e; if (exit == 1) goto L
 */
function withLastMoved(body: Expression, last: Expression, isFinally: boolean): Expression {
  const prelude = new Prelude();
  const [caught, own] = [prelude.copy(defaultOf(Types.object)), new Temporary(Types.object)];
  const landing = new LabelTarget(Types.void, null);
  const [guarded, onward] = isFinally ? withExitsDelayed(body, landing, prelude) : [body, none];
  const catchAll = new CatchBlock(Types.object, own, assign(caught, own), null);
  prelude.run(new TryExpression(Types.void, guarded, [catchAll], null, null, false));
  prelude.run(new LabelExpression(landing, null));
  if (isFinally) prelude.run(last);
  prelude.run(when(isNotNull(caught), statements(...(isFinally ? [] : [last]), rethrow(caught, Types.void))));
  return prelude.finish(statements(...onward), Types.void);
}

/** The body with its exits sent to `landing`, and the statements that take them on from there. */
function withExitsDelayed(body: Expression, landing: LabelTarget, prelude: Prelude): [Expression, Expression[]] {
  const inside = new Set<LabelTarget>();
  walk(body, (node) => {
    for (const target of labelsPlacedBy(node)) inside.add(target);
    return childrenOf(node);
  });
  const taken = prelude.copy(int32(0));
  const exits = new Map<LabelTarget, { number: Expression; value: Expression | null }>();
  const visit = (original: Expression, children: readonly Expression[]) => {
    const node = rebuild(original, children);
    if (node.kind !== "goto" || inside.has(node.target)) return node;
    const { target } = node;
    const { number, value } = getOrAdd(exits, target, () => ({
      number: int32(exits.size + 1),
      value: target.type.isVoid ? null : prelude.declare(target.type),
    }));
    const keep = value ? [assign(value, present(node.value))] : children;
    return sequence(node.type, [], [...keep, assign(taken, number), makeGoto("Goto", landing, null, node.type)]);
  };
  const delayed = fold(body, visit, childrenOf, false);
  const onward = [...exits].map(([target, { number, value }]) =>
    when(test("Equal", taken, number), makeGoto("Goto", target, value, Types.void)),
  );
  // An exit that an inner finally block interrupts with an exception is not taken.
  return [statements(delayed, assign(taken, int32(0))), onward];
}
