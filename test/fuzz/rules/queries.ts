import { Expression as E, Types, typed } from "ilex";
import { T } from "../../harness/oracle.ts";
import { World } from "../world.ts";
import { capturable, operand, repeat, withVariables } from "./parts.ts";
import { ends } from "./query-ends.ts";

const { int32: int, int64: long, boolean: bool, single, double, decimal, string, object, char } = Types;
const [Enumerable, Sequences] = [T("System.Linq.Enumerable"), T("Models.Sources.Sequences")];
const generic = (name, ...types) =>
  T(`System.Collections.Generic.${name}<${",".repeat(types.length - 1)}>`).makeGenericType(...types);

/** Items of each type, with those that overflow a sum, lose its precision, or have no order. */
const plainItems = [
  [int, [1, 2147483647, 7, 0, -2147483648]],
  [long, [1n, 2n ** 63n - 1n, 0n, 2n ** 62n, -(2n ** 63n)]],
  [single, [1, 16777216, 0.7, Number.NaN, -0, 0]],
  [double, [1, 1e16, 0.1, -0, 1.7e308, Number.NaN, 0]],
  [decimal, ["1.50", "0.000", "-3", "79228162514264337593543950335", "1.5"]],
];
const items = new Map([
  ...plainItems,
  ...plainItems.map(([type, values]) => [type.makeNullableType(), [...values, null, null]]),
  [string, ["a", "", null, "B"]],
  [object, [1, "a", null, typed(2, World.day)]],
  [World.day, [0, 5]],
  [char, ["a", "b"]],
]);
const itemTypes = [...items.keys()];

const stages = {
  Where: (maker, query) => maker.filter("Where", query),
  Select(maker, { source, type }, depth) {
    const result = maker.g.pick([type, type, ...itemTypes]);
    const selector = maker.callback(maker.indexed(type), result, depth);
    return { source: maker.linq("Select", [type, result], source, selector), type: result };
  },
  Skip: (maker, query) => maker.range("Skip", query),
  Take: (maker, query) => maker.range("Take", query),
  SkipWhile: (maker, query) => maker.filter("SkipWhile", query),
  TakeWhile: (maker, query) => maker.filter("TakeWhile", query),
  OfType(maker, { source }) {
    const type = maker.g.pick([string, string, object, int]);
    return { source: maker.linq("OfType", [type], source), type };
  },
  SelectMany(maker, { source, type }) {
    const { g } = maker;
    const [inner, parameters] = [maker.anyType(), maker.indexed(type).map((each) => g.variable(each))];
    const own = new QueryMaker(g, withVariables(capturable(maker.scope), ...parameters));
    const start = { source: own.source(inner, parameters[0]), type: inner };
    const body = g.below(3) === 2 ? own.filter("Where", start).source : start.source;
    const funcOf = T(`System.Func<${",".repeat(parameters.length)}>`);
    const delegate = funcOf.makeGenericType(...parameters.map((each) => each.type), generic("IEnumerable", inner));
    const selector = E.lambda(delegate, body, parameters);
    if (g.below(4) < 3) return { source: maker.linq("SelectMany", [type, inner], source, selector), type: inner };
    const combine = maker.callback([type, inner], inner, 0);
    return { source: maker.linq("SelectMany", [type, inner, inner], source, selector, combine), type: inner };
  },
};

class QueryMaker {
  numberTypes = itemTypes.slice(0, 2 * plainItems.length);

  constructor(
    readonly g,
    readonly scope,
  ) {
    this.isQuiet = g.below(4) === 3;
  }

  linq(name, typeArguments, ...args) {
    return E.call(Enumerable, name, typeArguments, args);
  }

  anyType() {
    return this.g.pick([int, int, string, ...itemTypes]);
  }

  item(type) {
    return E.constant(this.g.pick(items.get(type)), type);
  }

  /** Goes round the type's items as the log grows. */
  varying(type) {
    const all = items.get(type).map((each) => E.constant(each, type));
    const logged = E.property(E.field(this.g.trace, "Log"), "Count");
    return E.arrayIndex(E.newArrayInit(type, all), E.modulo(logged, E.constant(all.length)));
  }

  /** No, one or several items, in any kind of collection, seen as any type that it has. It logs `noted` first. */
  source(type, noted = this.g.nextId()) {
    const { g } = this;
    const length = g.pick([3, 0, 1, 2, 5, 7, 7, 18]);
    const array = E.newArrayInit(
      type,
      repeat(length, () => this.item(type)),
    );
    const helper = (name, typeArgument, ...args) => E.call(Sequences, name, [typeArgument], args);
    const kept = (collection) => helper("Keep", collection.type, g.trace, E.block(g.noted(noted), collection));
    const of = (kinds, name) => {
      const sequence = helper("Of", type, g.trace, E.constant(g.pick(kinds)), array);
      return kept(E.convert(sequence, generic(name, type)));
    };
    return g.pick([
      ...repeat(5, () => () => of([0, 0, 0, 0, 0, 0, 4, 4, 10], "List")),
      ...repeat(5, () => () => of([0, 0, 0, 1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 9, 10], "IEnumerable")),
      () => array,
      () => kept(array),
      () => E.convert(kept(array), generic("IEnumerable", type)),
      () => this.linq("AsEnumerable", [type], of([0, 4], "List")),
      () => of([0, 1, 4, 5], g.pick(["IList", "ICollection", "IReadOnlyList"])),
      () => of([6], "HashSet"),
      () => E.property(kept(helper("Numbered", type, array)), "Values"),
      () => this.linq("Distinct", [type], of([0, 3], "IEnumerable")),
      () => (g.below(2) ? E.default(type.makeArrayType()) : array),
      ...repeat(2, () => () => {
        if (type === object) return this.source(string);
        if (type === char) return E.constant(g.pick(["abca", "", null]), string);
        return type === int ? operand(g, World.vector, this.scope) : array;
      }),
    ])();
  }

  indexed(type) {
    return this.g.below(8) === 7 ? [type, int] : [type];
  }

  filter(name, { source, type }) {
    return { source: this.linq(name, [type], source, this.callback(this.indexed(type), bool, 0)), type };
  }

  range(name, { source, type }) {
    const count = E.constant(this.g.pick([2, 1, 0, 3, 5, -1, 2147483647]));
    return { source: this.linq(name, [type], source, this.g.noted(count)), type };
  }

  /** It logs its calls, and may change the source. Its parameters may have a wider type than its items. */
  callback(parameterTypes, resultType, depth) {
    const { g } = this;
    const parameters = parameterTypes.map((type) => g.variable(type === string && g.below(3) === 2 ? object : type));
    const scope = withVariables(capturable(this.scope), ...parameters);
    const last = parameters.at(-1);
    const own = () => {
      if (resultType === bool) return g.pick([E.call(g.trace, "Tick", null), E.constant(true), E.constant(false)]);
      return g.pick([...parameters.filter(({ type }) => type === resultType), this.varying(resultType)]);
    };
    if (this.isQuiet) return E.lambda(this.quiet(last, resultType), parameters);
    const done = E.label(resultType);
    const body = g.pick([
      ...repeat(6, () => own),
      () => (resultType === bool || resultType === int ? operand(g, resultType, scope) : own()),
      () => E.block(E.assign(last, E.default(last.type)), own()),
      () => E.block(E.ifThen(operand(g, bool, scope), E.return(done, own())), E.label(done, own())),
      () => E.block(g.noted(E.invoke(E.convert(E.lambda(last), E.lambda(last).type))), own()),
      () => (depth > 0 ? E.block(new QueryMaker(g, scope).query({}, depth - 1), own()) : own()),
    ])();
    return E.lambda(E.block(g.noted(last), this.disturbance(), body), parameters);
  }

  /** A body that runs none of the user's code, though it may count its calls, or throw. */
  quiet(parameter, type) {
    const { g } = this;
    const calls = E.preIncrementAssign(this.scope.variables[0]);
    const turn = E.and(calls, E.constant(3));
    if (type === bool) return E.notEqual(g.below(8) === 7 ? E.divide(E.constant(1), turn) : turn, E.constant(0));
    const all = repeat(4, () => this.item(type));
    return parameter.type === type && g.below(2)
      ? E.block(calls, parameter)
      : E.arrayIndex(E.newArrayInit(type, all), turn);
  }

  disturbance() {
    const { g } = this;
    const [when, how] = [1 + g.below(4), g.below(4)].map((each) => E.constant(each));
    return g.below(2) ? E.call(Sequences, "Disturb", null, g.trace, when, how) : E.empty();
  }

  query({ stage, end = this.g.pick(Object.keys(ends)) }, depth) {
    const { g } = this;
    const type = stage === "OfType" ? g.pick([object, string]) : this.anyType();
    const length = depth > 0 && g.below(32) === 31 ? g.pick([31, 32, 33]) : g.pick([1, 0, 1, 1, 2, 2, 3, 4]);
    const common = ["Where", "Select"];
    const names = repeat(length, () => g.pick(length > 4 || g.below(3) < 2 ? common : Object.keys(stages)));
    if (stage) names[stage === "OfType" ? 0 : g.below(length || 1)] = stage;
    if (names.includes("Skip") && g.below(2)) names.splice(names.indexOf("Skip") + 1, 0, "Take");
    const start = { source: this.source(type), type };
    const query = names.reduce((before, name) => stages[name](this, before, length > 4 ? 0 : depth), start);
    return ends[end](this, query, (...signature) => this.callback(...signature, depth));
  }
}

/** Queries that have the given stage or end, if one is given. */
export const queries = (wanted) => (g, scope) => {
  const query = new QueryMaker(g, scope).query(wanted, 1);
  const observed = E.block(query.type.isVoid ? query : g.noted(query), g.noted(scope.variables[0]));
  const inFilter = () =>
    E.tryCatch(
      E.throw(E.new(Types.exception)),
      E.catch(Types.exception, E.empty(), E.block(observed, E.constant(true))),
    );
  // A filter sees an error before any enumerator is disposed.
  const error = g.variable(Types.exception);
  const filter = E.block(g.noted(E.property(error, "Message")), E.constant(false));
  const underFilter = () => E.tryCatch(query, E.catch(error, E.default(query.type), filter));
  const mayBeInFilter = !/\.Try|\.ForEach/.test(query.debugView) && !query.type.isVoid;
  return g.pick([underFilter, () => query, () => observed, underFilter, mayBeInFilter ? inFilter : () => query])();
};
