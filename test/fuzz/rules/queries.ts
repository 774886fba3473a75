import { Expression as E, Types, typed } from "ilex";
import { T } from "../../harness/oracle.ts";
import { World } from "../world.ts";
import { capturable, operand, repeat, withVariables } from "./parts.ts";

const { int32: int, int64: long, boolean: bool, single, double, decimal, string, object } = Types;
const Enumerable = T("System.Linq.Enumerable");
const linq = (name, typeArguments, ...args) => E.call(Enumerable, name, typeArguments, args);
const sequenceOf = (type) => T("System.Collections.Generic.IEnumerable<>").makeGenericType(type);

/** Items of each type, with those that overflow a sum or lose its precision. */
const plainItems = [
  [int, [1, 2147483647, 7, 0, -2147483648]],
  [long, [1n, 2n ** 63n - 1n, 0n, 2n ** 62n, -(2n ** 63n)]],
  [single, [1, 16777216, 0.7, 0.9, -0]],
  [double, [1, 1e16, 0.1, -0, 1.7e308]],
  [decimal, ["1.50", "0.000", "-3", "79228162514264337593543950335"]],
];
const items = new Map([
  ...plainItems,
  ...plainItems.map(([type, values]) => [type.makeNullableType(), [...values, null, null]]),
  [string, ["a", "", null]],
  [object, [1, "a", null, typed(2, World.day)]],
  [World.day, [0, 5]],
]);
const itemTypes = [...items.keys()];
const numberTypes = itemTypes.slice(0, 2 * plainItems.length);

class QueryMaker {
  constructor(
    readonly g,
    readonly scope,
  ) {}

  item(type) {
    return E.constant(this.g.pick(items.get(type)), type);
  }

  /** Goes round the type's items as the log grows. */
  varying(type) {
    const all = items.get(type).map((each) => E.constant(each, type));
    const logged = E.property(E.field(this.g.trace, "Log"), "Count");
    return E.arrayIndex(E.newArrayInit(type, all), E.modulo(logged, E.constant(all.length)));
  }

  /** An array of no, one or several items, a null, or something that only looks like an array. */
  source(type) {
    const { g } = this;
    const array = () =>
      E.newArrayInit(
        type,
        repeat(g.pick([3, 0, 1, 2, 5, 7, 7]), () => this.item(type)),
      );
    return g.pick([
      ...repeat(6, () => array),
      () => E.convert(array(), sequenceOf(type)),
      () => E.block(g.noted(g.nextId()), array()),
      ...repeat(2, () => () => E.default(type.makeArrayType())),
      () => (type === int ? operand(g, World.vector, this.scope) : linq("ToList", [type], array())),
      () => (type === object ? this.source(string) : array()),
    ])();
  }

  /** It logs its calls. Its parameters may have a wider type than its items. */
  callback(parameterTypes, resultType, depth) {
    const { g } = this;
    const parameters = parameterTypes.map((type) => g.variable(type === string && g.below(3) === 2 ? object : type));
    const scope = withVariables(capturable(this.scope), ...parameters);
    const last = parameters.at(-1);
    const own = () => {
      if (resultType === bool) return g.pick([E.call(g.trace, "Tick", null), E.constant(true), E.constant(false)]);
      return g.pick([...parameters.filter(({ type }) => type === resultType), this.varying(resultType)]);
    };
    const done = E.label(resultType);
    const body = g.pick([
      ...repeat(6, () => own),
      () => (resultType === bool || resultType === int ? operand(g, resultType, scope) : own()),
      () => E.block(E.assign(last, E.default(last.type)), own()),
      () => E.block(E.ifThen(operand(g, bool, scope), E.return(done, own())), E.label(done, own())),
      () => E.block(g.noted(E.invoke(E.convert(E.lambda(last), E.lambda(last).type))), own()),
      () => (depth > 0 ? E.block(g.noted(new QueryMaker(g, scope).query({}, depth - 1)), own()) : own()),
    ])();
    return E.lambda(E.block(g.noted(last), body), parameters);
  }

  query({ stage, end = this.g.pick(Object.keys(ends)) }, depth) {
    const { g } = this;
    let type = g.pick([int, int, ...itemTypes]);
    let source = this.source(type);
    const length = depth > 0 && g.below(16) === 15 ? g.pick([31, 32, 33]) : g.pick([1, 0, 0, 1, 2, 3]);
    const stages = repeat(length, () => (length > 3 && g.below(8) > 0 ? "Select" : g.pick(["Where", "Select"])));
    if (stage) stages[g.below(length || 1)] = stage;
    for (const name of stages) {
      const result = name === "Where" ? bool : g.pick([type, type, ...itemTypes]);
      const takesIndex = length <= 3 && g.below(16) === 15;
      const callback = this.callback(takesIndex ? [type, int] : [type], result, length > 3 ? 0 : depth);
      source = linq(name, name === "Where" ? [type] : [type, result], source, callback);
      if (name === "Select") type = result;
    }
    return ends[end](this, source, type, (...signature) => this.callback(...signature, depth));
  }
}

const filtering =
  (name) =>
  ({ g }, source, type, callback) =>
    linq(name, [type], source, ...(g.below(3) > 1 ? [] : [callback([type], bool)]));

const ends = {
  Count: filtering("Count"),
  LongCount: filtering("LongCount"),
  Any: filtering("Any"),
  All: (_, source, type, callback) => linq("All", [type], source, callback([type], bool)),
  FirstOrDefault(maker, source, type, callback) {
    const { g } = maker;
    const predicate = g.below(3) > 1 ? [] : [callback([type], bool)];
    // A default that is a lambda must not be taken for the predicate.
    const otherwise = g.below(8) === 7 ? [type === object ? callback([type], bool) : maker.item(type)] : [];
    const shape = [false, ...predicate.map(() => true), ...otherwise.map(() => false)].join();
    const method = Enumerable.getMethods().find(
      ({ name, parameterTypes }) =>
        name === "FirstOrDefault" && parameterTypes.map((each) => each.isDelegate).join() === shape,
    );
    const first = E.call(method.makeGenericMethod(type), source, ...predicate, ...otherwise);
    return type === object && otherwise.length > 0 ? E.typeIs(first, T("System.Delegate")) : first;
  },
  Sum({ g }, source, type, callback) {
    if (numberTypes.includes(type) && g.below(2)) return linq("Sum", null, source);
    return linq("Sum", [type], source, callback([type], g.pick(numberTypes)));
  },
  Aggregate(maker, source, type, callback) {
    const { g } = maker;
    const total = g.pick(itemTypes);
    if (g.below(8) === 7) return linq("Aggregate", [type], source, callback([type, type], type));
    const narrower = total === object && g.below(2) ? string : total;
    return linq("Aggregate", [type, total], source, g.noted(maker.item(narrower)), callback([total, type], narrower));
  },
};

/** Queries that have the given stage or end, if one is given. */
export const queries = (wanted) => (g, scope) => {
  const query = new QueryMaker(g, scope).query(wanted, 1);
  const inFilter = () =>
    E.tryCatch(
      E.throw(E.new(Types.exception)),
      E.catch(Types.exception, E.empty(), E.block(g.noted(query), E.constant(true))),
    );
  const mayBeInFilter = !/\.Try/.test(query.debugView);
  return g.pick([() => query, () => g.noted(query), () => (mayBeInFilter ? inFilter() : query)])();
};
