import type { Expression } from "../../../expressions/expression.ts";
import { UnaryExpression } from "../../../expressions/nodes/unary.ts";
import { present } from "../../../support/errors.ts";
import { frameworkType, Types } from "../../../types/well-known.ts";
import {
  assign,
  cast,
  choose,
  increment,
  int32,
  isNotNull,
  not,
  operate,
  Prelude,
  statements,
  test,
  throwNew,
  truth,
  when,
} from "../../trees/build.ts";
import type { Inliner } from "./inliner.ts";
import { itemTypeOf, type Sequence, type Stage, sequenceOf } from "./query.ts";
import { enumeration, isPlainStage, type Route, routesOf, type Setting } from "./routes.ts";
import { branchOnRoutes, type Consumer, walkOver } from "./walks.ts";

/** What the stages of one loop share. */
export interface Pipe {
  /** For what lasts through the walk. */
  readonly state: Prelude;
  readonly inliner: Inliner;
  readonly setting: Setting;
}

export function requireSource(source: Expression): Expression {
  return when(not(isNotNull(source)), throwNew(frameworkType("System.ArgumentNullException"), "source"));
}

/** Passes each item through the stages, and then to `last`. */
export function through(stages: readonly Stage[], last: Consumer, pipe: Pipe): Consumer {
  return stages.reduceRight((next, stage) => before(next, stage, pipe), last);
}

function before(next: Consumer, stage: Stage, pipe: Pipe): Consumer {
  const { state, inliner } = pipe;
  const position = stage.isIndexed ? state.copy(int32(-1)) : undefined;
  const argumentsFor = (item: Expression) =>
    position ? [item, assign(position, operate("AddChecked", position, int32(1)))] : [item];
  const apply = (item: Expression) => inliner.apply(present(stage.callbacks[0]), ...argumentsFor(item));
  const remaining = () => state.copy(present(stage.values[0]));

  switch (stage.name) {
    case "Where":
      return (item, stop) => when(apply(item), next(item, stop));
    case "Select":
      return (item, stop) => holding(cast(apply(item), stage.itemType), (result) => next(result, stop));
    case "OfType":
      return (item, stop) =>
        holding(new UnaryExpression("TypeAs", item, stage.itemType), (each) => when(isNotNull(each), next(each, stop)));
    case "TakeWhile":
      return (item, stop) => choose(apply(item), next(item, stop), stop, Types.void);
    case "SkipWhile": {
      const hasBegun = state.copy(truth(false));
      return (item, stop) => when(test("OrElse", hasBegun, assign(hasBegun, not(apply(item)))), next(item, stop));
    }
    case "Skip": {
      const count = remaining();
      return (item, stop) => choose(isPositive(count), increment(count, -1), next(item, stop), Types.void);
    }
    case "Take": {
      const count = remaining();
      return (item, stop) => statements(next(item, stop), when(not(isPositive(increment(count, -1))), stop));
    }
    case "SelectMany":
      return (item, stop) => flatten(item, argumentsFor(item), stage, stop, next, pipe);
  }
}

export const isPositive = (count: Expression) => test("GreaterThan", count, int32(0));

function holding(value: Expression, use: (variable: Expression) => Expression): Expression {
  const prelude = new Prelude();
  return prelude.finish(use(prelude.copy(value)), Types.void);
}

/** What a SelectMany's selector gives, and how to walk it. Undefined if some sources would have no loop. */
export function innerOf(
  stage: Stage,
  body: Expression,
  { inliner, setting }: Omit<Pipe, "state">,
): { sequence: Sequence; routes: Route[] } | undefined {
  const itemType = present(itemTypeOf(present(stage.call.method.parameterTypes[1]?.genericArguments.at(-1))));
  const staged = sequenceOf(body, itemType, inliner.canInline);
  const isPlain = staged.stages.every(isPlainStage);
  const sequence = isPlain ? staged : { source: body, itemType, stages: [] };
  const routes = routesOf(sequence, enumeration, setting);
  return routes.some(({ guard }) => !guard) ? { sequence, routes } : undefined;
}

function flatten(item: Expression, args: Expression[], stage: Stage, stop: Expression, next: Consumer, pipe: Pipe) {
  const [selector, combine] = stage.callbacks;
  const onward: Consumer = combine
    ? (each, exit) => holding(cast(pipe.inliner.apply(combine, item, each), stage.itemType), (made) => next(made, exit))
    : next;
  return pipe.inliner.enter(present(selector), args, (body) => {
    const { sequence, routes } = present(innerOf(stage, body, pipe));
    const { stages } = sequence;
    const prelude = new Prelude();
    const source = prelude.copy(sequence.source);
    if (stages.length > 0) prelude.run(requireSource(source));
    const consume = through(stages, onward, { ...pipe, state: prelude });
    const options = { disposesAgain: stages.length > 0 || !(combine || stage.isIndexed) };
    const along = (route: Route, typed: Expression) => walkOver(typed, route, stop, consume, options);
    return prelude.finish(branchOnRoutes(source, routes, along, statements), Types.void);
  });
}
