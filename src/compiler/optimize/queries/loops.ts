import type { Expression } from "../../../expressions/expression.ts";
import { LabelExpression, LabelTarget } from "../../../expressions/nodes/jumps.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import { present } from "../../../support/errors.ts";
import type { Type } from "../../../types/type.ts";
import { Types } from "../../../types/well-known.ts";
import { call, jump, Prelude, when } from "../../trees/build.ts";
import { type Rewriter, transform } from "../../trees/transform.ts";
import type { MethodTree } from "../../unit/method-tree.ts";
import type { Unit } from "../../unit/unit.ts";
import { shareIfLiteral } from "../literal-arrays.ts";
import { collections } from "./collections.ts";
import type { End } from "./end.ts";
import { forEachEnd, forEachOf } from "./for-each.ts";
import { type Copier, Inliner } from "./inliner.ts";
import {
  type Call,
  isEnumerableCall,
  itemTypeOf,
  type Operator,
  operatorOf,
  type Sequence,
  sequenceOf,
  takesDelegateAt,
} from "./query.ts";
import { isQuiet } from "./quiet.ts";
import { knownVersion, type Route, routesOf, type Setting } from "./routes.ts";
import { searches } from "./searches.ts";
import { innerOf, isPositive, requireSource, through } from "./stages.ts";
import { totals } from "./totals.ts";
import { branchOnRoutes, countOf, walkOver } from "./walks.ts";

/**
 * Turns each query that draws a sequence to a result into loops, with its lambdas inlined:
 *
 *     a.Where(x => x > n).Sum()   =>   s = 0; foreach (x in a) if (x > n) s = checked(s + x); s
 *
 * There is a loop for each likely type of the source, and LINQ is called for a source that none of them suits.
 * Undefined if the method has no such query.
 */
export function loopOverQueries(method: MethodTree, unit: Unit): Expression | undefined {
  const looped = transform(method.body, new Looper(unit, new Inliner(method, unit.slotsParameter)));
  return looped === method.body ? undefined : looped;
}

/** Past this, a method's other queries are left to LINQ. The JIT inlines little in a long method, and gives up on a vast one. */
const mostLoops = 96;

const ends = new Map(Object.entries({ ...searches, ...totals, ...collections }));

interface Query extends Sequence {
  readonly end: End;
  readonly last: Operator;
  /** Of the items that reach the end. */
  readonly lastItemType: Type;
  readonly type: Type;
  readonly setting: Setting;
}

/** It works from the outside in, so a query inside a lambda is met where that lambda has been inlined. */
class Looper implements Rewriter {
  #loopCount = 0;
  readonly #filters = new Set<Expression>();
  #filterDepth = 0;
  /** The calls that stand for the sources that have no loop. */
  readonly #left = new Set<Expression>();

  constructor(
    readonly unit: Unit,
    readonly inliner: Inliner,
  ) {}

  before(node: Expression): Expression {
    if (this.#filters.has(node)) this.#filterDepth++;
    this.inliner.isInFilter = this.#filterDepth > 0;
    if (node.kind === "try") for (const { filter } of node.handlers) if (filter) this.#filters.add(filter);
    if (this.#left.has(node) || this.#loopCount >= mostLoops) return node;
    return (node.kind === "block" ? this.#forEach(node) : isEnumerableCall(node) && this.#call(node)) || node;
  }

  after(node: Expression, original: Expression): Expression {
    if (this.#filters.has(original)) this.#filterDepth--;
    return node;
  }

  #call(node: Call): Expression | undefined {
    const end = ends.get(node.method.name);
    const last = end && operatorOf(node, this.inliner.canInline);
    if (!last) return undefined;
    const query = this.#queryOf(
      present(node.arguments[0]),
      present(node.method.parameterTypes[0]),
      end,
      last,
      node.type,
    );
    // With no lambda to inline, LINQ is the faster, and its vector sums overflow at other points.
    const gains = [...query.stages, last].some(
      (each) => each.callbacks.length > 0 || each.call.method.name === "OfType",
    );
    return gains ? this.#loopsOf(query, (chain, held, copy) => this.#leave(callOf(held, chain, copy))) : undefined;
  }

  #forEach(block: Expression & { kind: "block" }): Expression | undefined {
    const forEach = forEachOf(block);
    if (!forEach) return undefined;
    const { call: start, body } = forEach;
    const last = { call: start, callbacks: [body], values: [] };
    const query = this.#queryOf(present(start.object), start.method.declaringType, forEachEnd, last, Types.void);
    // The body may jump out of the loop, and an enumerator would then not be disposed.
    const loops = this.#loopsOf(
      { ...query, setting: { ...query.setting, mayTry: false } },
      (chain) => call(chain, start.method),
      (other) => this.#leave(this.inliner.copy(forEach.restore(other))),
    );
    return loops && forEach.finish(loops);
  }

  #leave(node: Expression): Expression {
    this.#left.add(node);
    return node;
  }

  #queryOf(source: Expression, sequenceType: Type, end: End, last: Operator, type: Type): Query {
    const lastItemType = present(itemTypeOf(sequenceType));
    const sequence = sequenceOf(source, lastItemType, this.inliner.canInline);
    const setting = {
      dotnetVersion: this.unit.dotnetVersion,
      isQuiet:
        !end.comparesItems?.(last) && [...sequence.stages, last].every(({ callbacks }) => callbacks.every(isQuiet)),
      mayTry: this.#filterDepth === 0,
    };
    return { ...sequence, end, last, lastItemType, type, setting };
  }

  /** `endOf` ends the chain of stages as the query did, and `around` puts that back where it stood. */
  #loopsOf(
    given: Query,
    endOf: (chain: Expression, last: Operator, copy: Copier) => Expression,
    around = (linq: Expression) => linq,
  ): Expression | undefined {
    const { inliner, unit } = this;
    if (!this.#hasRoutes(given)) return undefined;
    const prelude = new Prelude();
    const query = evaluated({ ...given, source: shareIfLiteral(given.source, unit) }, prelude);
    const routes = routesFor({ ...query, source: given.source });
    const linq = () =>
      inliner.withLateCaptures(lambdasOf(query), (copy) => {
        const chain = query.stages.reduce((source, stage) => callOf(stage, source, copy), query.source);
        return endOf(chain, query.last, copy);
      });
    const loops = branchOnRoutes(
      query.source,
      routes,
      (route, source) => this.#loop(query, route, source),
      () => around(linq()),
    );
    for (const { name } of query.stages) unit.optimizer.fires(`query${name}`);
    unit.optimizer.fires(query.end.rule);
    this.#loopCount += routes.length;
    return prelude.finish(loops, query.type);
  }

  #hasRoutes(query: Query): boolean {
    const { inliner } = this;
    const routes = routesFor(query);
    const inner = query.stages
      .filter(({ name }) => name === "SelectMany")
      .map((stage) => innerOf(stage, present(stage.callbacks[0]).body, { inliner, setting: query.setting }));
    if (routes.length === 0 || inner.includes(undefined)) return false;
    const loops = routes.length * (inner[0]?.routes.length ?? 1) + Number(routes.every(({ guard }) => guard));
    return inliner.affords(
      [...query.stages, query.last].flatMap(({ callbacks }) => callbacks),
      loops - 1,
    );
  }

  #loop(query: Query, route: Route, source: Expression): Expression {
    const { inliner } = this;
    const { last, setting } = query;
    const stages = query.stages.filter((stage) => stage !== route.offset);
    const state = new Prelude();
    const isBounded = stages.every(({ name }) => name !== "SelectMany");
    const most = isBounded ? countOf(source, route) : undefined;
    const isCounted = query.stages.every(({ name }) => name === "Select") && ["fixed", "span"].includes(route.walk);
    const { step, check, result } = query.end.sink({
      type: query.type,
      itemType: query.lastItemType,
      method: last.call.method,
      callbacks: last.callbacks.map(
        (lambda) =>
          (...args) =>
            inliner.apply(lambda, ...args),
      ),
      values: last.values,
      state,
      count: isCounted ? most : undefined,
      most,
      isBackwards: route.isBackwards,
      dotnetVersion: setting.dotnetVersion,
    });
    const done = new LabelTarget(Types.void, null);
    const isStaged = query.stages.length > 0;
    const consume = through(stages, step, { state, inliner, setting });
    const options = { start: route.offset?.values[0], disposesAgain: isStaged, atEnd: isStaged ? undefined : check };
    const walk = walkOver(source, route, jump(done), consume, options);
    // Take(0) does not even start the stages before it.
    const taken = stages.find(({ name }) => name === "Take")?.values[0];
    state.run(taken ? when(isPositive(taken), walk) : walk);
    state.run(new LabelExpression(done, null));
    if (isStaged && check) state.run(check);
    return state.finish(result, query.type);
  }
}

function routesFor(query: Query): Route[] {
  const demand =
    query.setting.dotnetVersion === knownVersion || query.end.isPortable ? query.end.demand(query.last) : undefined;
  // An inner sequence may be of any kind, and run any code between two items of the outer one.
  const isWalkQuiet = query.setting.isQuiet && query.stages.every(({ name }) => name !== "SelectMany");
  return demand ? routesOf(query, demand, { ...query.setting, isQuiet: isWalkQuiet }) : [];
}

function lambdasOf({ stages, last, end }: Query): LambdaExpression[] {
  return [...stages, ...(end === forEachEnd ? [] : [last])].flatMap(({ callbacks }) => callbacks);
}

/** The query with its source and its other arguments in variables. The first operator checks the source once it has its own. */
function evaluated(query: Query, prelude: Prelude): Query {
  const source = prelude.copy(query.source);
  let isChecked = false;
  const held = <Each extends Operator>(operator: Each): Each => {
    const values = operator.values.map((value) => {
      const type = present(operator.call.method.parameterTypes[operator.call.arguments.indexOf(value, 1)]);
      return value.type === type ? prelude.hold(value) : prelude.copy(value, type);
    });
    if (!isChecked) prelude.run(requireSource(source));
    isChecked = true;
    return { ...operator, values };
  };
  return { ...query, source, stages: query.stages.map(held), last: held(query.last) };
}

function callOf(operator: Operator, source: Expression, copy: Copier): Expression {
  const [callbacks, values] = [operator.callbacks.map(copy), [...operator.values]];
  const args = operator.call.arguments.map((_, position) =>
    position === 0 ? source : present((takesDelegateAt(operator.call, position) ? callbacks : values).shift()),
  );
  return call(null, operator.call.method, ...args);
}
