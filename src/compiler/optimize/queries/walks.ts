import type { Expression } from "../../../expressions/expression.ts";
import { LabelExpression, LabelTarget, LoopExpression } from "../../../expressions/nodes/jumps.ts";
import { TryExpression } from "../../../expressions/nodes/try.ts";
import { TypeBinaryExpression, UnaryExpression } from "../../../expressions/nodes/unary.ts";
import { none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import { typeConstant } from "../../reduce/constants.ts";
import {
  assign,
  call,
  choose,
  defaultOf,
  increment,
  int32,
  isNotNull,
  jump,
  not,
  operate,
  Prelude,
  statements,
  test,
  when,
} from "../../trees/build.ts";
import { SpanItem, SureCast } from "../../trees/intrinsics.ts";
import { callOn, marshalled, methodOf } from "../../trees/library.ts";
import type { Route } from "./routes.ts";

/** The code for one item, which is in a variable. `stop` ends the walk early. */
export type Consumer = (item: Expression, stop: Expression) => Expression;

export interface WalkOptions {
  /** Where to start, if not at the first item. It may be out of range. */
  readonly start?: Expression | undefined;
  /** Whether a Dispose that throws is called a second time, as it is under most of LINQ's stages. */
  readonly disposesAgain: boolean;
  /** Runs after the last item, before the enumerator is disposed. */
  readonly atEnd?: Expression | undefined;
}

/** Tests a source against each route's guard in turn. `along` gets the source as the route's type. */
export function branchOnRoutes(
  source: Expression,
  routes: readonly Route[],
  along: (route: Route, source: Expression) => Expression,
  otherwise: () => Expression,
): Expression {
  const [route, ...rest] = routes;
  if (!route) return otherwise();
  const prelude = new Prelude();
  const typed = route.type === source.type ? source : prelude.copy(new SureCast(source, route.type));
  const taken = prelude.finish(along(route, typed));
  if (!route.guard) return taken;
  const fits =
    route.guard === "derived"
      ? new TypeBinaryExpression("TypeIs", source, route.type)
      : test("Equal", call(source, methodOf(Types.object, "GetType", none)), typeConstant(route.type));
  return choose(fits, taken, branchOnRoutes(source, rest, along, otherwise));
}

/** The number of items that a walk starts with, if the source tells it. */
export function countOf(source: Expression, { walk }: Route): Expression | undefined {
  if (walk === "open") return undefined;
  if (source.type.isArray) return new UnaryExpression("ArrayLength", source, Types.int32);
  return callOn(source, source.type === Types.string ? "get_Length" : "get_Count");
}

/** `stop` is the jump that ends the whole query. */
export function walkOver(
  source: Expression,
  route: Route,
  stop: Expression,
  consume: Consumer,
  options: WalkOptions,
): Expression {
  const prelude = new Prelude();
  const visit = (value: Expression, exit: Expression) => {
    const own = new Prelude();
    return own.finish(consume(own.copy(value), exit), Types.void);
  };
  if (route.walk === "open") return openWalk(source, stop, visit, options);
  if (route.walk === "enumerator") {
    const enumerator = prelude.copy(callOn(source, "GetEnumerator"));
    prelude.run(repeatWhile(callOn(enumerator, "MoveNext"), visit(callOn(enumerator, "get_Current"), stop)));
  } else {
    const { count, itemAt } = indexing(source, route, prelude);
    const index = prelude.copy(route.isBackwards ? operate("Subtract", count, int32(1)) : startOf(options));
    const isInRange = route.isBackwards ? test("GreaterThanOrEqual", index, int32(0)) : test("LessThan", index, count);
    prelude.run(repeatWhile(isInRange, visit(itemAt(index), stop), increment(index, route.isBackwards ? -1 : 1)));
  }
  return prelude.finish(options.atEnd ?? statements(), Types.void);
}

function startOf({ start }: WalkOptions): Expression {
  return start ? choose(test("GreaterThan", start, int32(0)), start, int32(0)) : int32(0);
}

function repeatWhile(condition: Expression, ...body: Expression[]): Expression {
  const end = new LabelTarget(Types.void, null);
  return new LoopExpression(statements(when(not(condition), jump(end)), ...body), end, null);
}

function indexing(source: Expression, route: Route, prelude: Prelude) {
  const { type } = source;
  if (route.walk === "span") {
    const span = prelude.copy(marshalled("AsSpan", source));
    return { count: callOn(span, "get_Length"), itemAt: (index: Expression) => new SpanItem(span, index) };
  }
  const count = present(countOf(source, route));
  return {
    count: route.walk === "indexer" ? prelude.copy(count) : count,
    itemAt: (index: Expression) =>
      type.elementType
        ? operate("ArrayIndex", source, index, type.elementType)
        : callOn(source, type === Types.string ? "get_Chars" : "get_Item", index),
  };
}

/**
 * It has a fault block, since the JIT keeps no variable in a register across a finally that it thinks is cold:
 *
 *     try { while (e.MoveNext()) …; goto done } fault { e?.Dispose() }   early: e.Dispose(); stop;   done: e.Dispose()
 */
function openWalk(source: Expression, stop: Expression, visit: Consumer, options: WalkOptions): Expression {
  const prelude = new Prelude();
  const enumerator = prelude.copy(callOn(source, "GetEnumerator"));
  const inherited = (owner: string, name: string) => call(enumerator, methodOf(frameworkType(owner), name, none));
  const dispose = inherited("System.IDisposable", "Dispose");
  const [early, done] = [new LabelTarget(Types.void, null), new LabelTarget(Types.void, null)];
  const body = statements(
    repeatWhile(
      inherited("System.Collections.IEnumerator", "MoveNext"),
      visit(callOn(enumerator, "get_Current"), jump(early)),
    ),
    options.atEnd ?? statements(),
    ...(options.disposesAgain ? [dispose, assign(enumerator, defaultOf(enumerator.type))] : []),
    jump(done),
  );
  const disposeIfAny = when(isNotNull(enumerator), dispose);
  prelude.run(new TryExpression(Types.void, body, none, null, disposeIfAny, false));
  for (const statement of [new LabelExpression(early, null), dispose, stop]) prelude.run(statement);
  prelude.run(new LabelExpression(done, null));
  return prelude.finish(options.disposesAgain ? statements() : dispose, Types.void);
}
