import type { Expression } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { LabelTarget, LoopExpression, makeGoto } from "../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { ThrowExpression } from "../../expressions/nodes/try.ts";
import { UnaryExpression } from "../../expressions/nodes/unary.ts";
import { withoutNullable } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { inline } from "../reduce/calls.ts";
import {
  assign,
  call,
  cast,
  create,
  defaultOf,
  hasValue,
  isNotNull,
  literal,
  not,
  Prelude,
  sequence,
  test,
  truth,
  unwrap,
  when,
  wrap,
} from "../trees/build.ts";
import { transform } from "../trees/transform.ts";
import { callbackOf, isEnumerableCall, type Query, queryOf, type Stage } from "./queries.ts";
import type { Optimizer } from "./rules.ts";

/**
 * Turns each query that draws an array's items to a single result into a loop, with its lambdas inlined:
 *
 *     a.Where(x => x > n).Sum()   =>   s = 0; foreach (x in a) if (x > n) s = checked(s + x); s
 *
 * Other sources are left to LINQ, whose fast paths for them differ in what they call and what they notice.
 * Undefined if the tree has no such query.
 */
export function loopOverQueries(tree: Expression, optimizer: Optimizer): Expression | undefined {
  const looped = transform(tree, { before: (node) => node, after: (node) => loopFor(node, optimizer) ?? node });
  return looped === tree ? undefined : looped;
}

/** How an operator makes its result of the items that reach it. */
interface Sink {
  readonly start: Expression;
  /** `stop` ends the loop early. */
  step(total: Expression, item: Expression, stop: Expression): Expression;
  result?(total: Expression): Expression;
}

/** Undefined for an overload that has no loop. */
type SinkMaker = (query: Query) => Sink | undefined;

const apply = (lambda: LambdaExpression, ...args: Expression[]) => inline(lambda, args, lambda.returnType);
const statements = (...list: Expression[]) => sequence(Types.void, [], list);
const binary = (nodeType: BinaryExpression["nodeType"], left: Expression, right: Expression, type = left.type) =>
  new BinaryExpression(nodeType, left, right, type);

/** For an operator whose second argument, if it has one, is a predicate. `onMatch` gets the items that pass it. */
function matching({ call }: Query, start: Expression, onMatch: Sink["step"]): Sink | undefined {
  if (call.arguments.length === 1) return { start, step: onMatch };
  const predicate = call.arguments.length === 2 ? callbackOf(call, 1, 1) : undefined;
  return predicate && { start, step: (total, item, stop) => when(apply(predicate, item), onMatch(total, item, stop)) };
}

const count: SinkMaker = (query) => {
  const { type } = query.call;
  // No array is long enough to overflow the count.
  const one = literal(type === Types.int64 ? 1n : 1, type);
  return matching(query, defaultOf(type), (total) => assign(total, binary("Add", total, one)));
};

const any: SinkMaker = (query) => {
  // LINQ can tell whether a projection is empty without running it.
  if (query.call.arguments.length === 1 && query.stages.some(({ name }) => name === "Select")) return undefined;
  return matching(query, truth(false), (total, _, stop) => statements(assign(total, truth(true)), stop));
};

const all: SinkMaker = ({ call }) => {
  const predicate = callbackOf(call, 1, 1);
  return (
    predicate && {
      start: truth(true),
      step: (total, item, stop) => when(not(apply(predicate, item)), statements(assign(total, truth(false)), stop)),
    }
  );
};

const firstOrDefault: SinkMaker = (query) =>
  matching(query, defaultOf(query.call.type), (total, item, stop) => statements(assign(total, item), stop));

const sum: SinkMaker = ({ call }) => {
  const selector = callbackOf(call, 1, 1);
  if (call.arguments.length > 1 && !selector) return undefined;
  const numberType = withoutNullable(call.type);
  // LINQ adds floats up as doubles.
  const totalType = numberType === Types.single ? Types.double : numberType;
  return {
    start: defaultOf(totalType),
    step(total, item) {
      const prelude = new Prelude();
      const term = selector ? prelude.copy(apply(selector, item)) : item;
      const add = assign(total, plus(total, cast(unwrap(term), totalType)));
      return prelude.finish(term.type.isNullable ? when(hasValue(term), add) : add, Types.void);
    },
    result: (total) => wrap(cast(total, numberType), call.type),
  };
};

function plus(left: Expression, right: Expression): Expression {
  const { type } = left;
  return type.primitive ? binary("AddChecked", left, right) : call(null, type.getMethod("op_Addition"), left, right);
}

const aggregate: SinkMaker = ({ call }) => {
  const [, start] = call.arguments;
  const combine = call.arguments.length === 3 ? callbackOf(call, 2, 2) : undefined;
  if (!start || !combine) return undefined;
  return { start: cast(start, call.type), step: (total, item) => assign(total, apply(combine, total, item)) };
};

const sinks = {
  Aggregate: aggregate,
  All: all,
  Any: any,
  Count: count,
  FirstOrDefault: firstOrDefault,
  LongCount: count,
  Sum: sum,
};

const hasSink = (name: string): name is keyof typeof sinks => Object.hasOwn(sinks, name);

function loopFor(node: Expression, optimizer: Optimizer): Expression | undefined {
  if (node.kind !== "methodCall") return undefined;
  const { name } = node.method;
  if (!hasSink(name) || !isEnumerableCall(node)) return undefined;
  const query = queryOf(node);
  // With no lambda to inline, LINQ is the faster, and its vector sums overflow at other points.
  if (!query || (query.stages.length === 0 && node.arguments.length === 1)) return undefined;
  const sink = sinks[name](query);
  // Each stage and each end is a rule of its own.
  const fires =
    sink && [name, ...query.stages.map((stage) => stage.name)].every((each) => optimizer.fires(`query${each}`));
  return fires ? loopOf(query, sink) : undefined;
}

function loopOf({ array: source, stages, call }: Query, sink: Sink): Expression {
  const prelude = new Prelude();
  const array = prelude.copy(source);
  // The first operator checks its source, and a later one's arguments are evaluated after that.
  if (stages.length > 0) prelude.run(nullCheck(array));
  const total = prelude.copy(sink.start);
  if (stages.length === 0) prelude.run(nullCheck(array));

  const index = prelude.copy(defaultOf(Types.int32));
  const end = new LabelTarget(Types.void, null);
  const stop = makeGoto("Break", end, null, Types.void);
  const element = binary("ArrayIndex", array, index, array.type.elementType as Type);
  const body = statements(
    when(test("GreaterThanOrEqual", index, new UnaryExpression("ArrayLength", array, Types.int32)), stop),
    through(stages, element, (item) => sink.step(total, item, stop)),
    assign(index, binary("Add", index, literal(1, Types.int32))),
  );
  prelude.run(new LoopExpression(body, end, null));
  return prelude.finish(sink.result?.(total) ?? total, call.type);
}

/** Passes a value through the stages, and gives `use` a variable that holds what comes out. */
function through(
  [stage, ...rest]: readonly Stage[],
  value: Expression,
  use: (item: Expression) => Expression,
): Expression {
  const prelude = new Prelude();
  const item = value.kind === "parameter" ? value : prelude.copy(value);
  if (!stage) return prelude.finish(use(item), Types.void);
  const result = apply(stage.lambda, item);
  const onward =
    stage.name === "Where" ? when(result, through(rest, item, use)) : through(rest, cast(result, stage.type), use);
  return prelude.finish(onward, Types.void);
}

function nullCheck(array: Expression): Expression {
  const exception = frameworkType("System.ArgumentNullException").getConstructor([Types.string]);
  return when(
    not(isNotNull(array)),
    new ThrowExpression(create(exception, literal("source", Types.string)), Types.void),
  );
}
