// The operators that end the queries of queries.ts. Each takes a maker, the query so far, and a maker of callbacks.
import { Expression as E, Types } from "ilex";
import { T } from "../../harness/oracle.ts";
import { operand } from "./parts.ts";

const { boolean: bool, int32: int, string, object } = Types;
const Enumerable = T("System.Linq.Enumerable");

const filtering =
  (name) =>
  (maker, { source, type }, callback) =>
    maker.linq(name, [type], source, ...(maker.g.below(2) ? [] : [callback([type], bool)]));

const picking =
  (which) =>
  (maker, { source, type }, callback) => {
    const { g } = maker;
    const name = which + g.pick(["", "OrDefault"]);
    const predicate = g.below(2) ? [] : [callback([type], bool)];
    // A default that is a lambda must not be taken for the predicate.
    const hasDefault = name !== which && g.below(3) === 2;
    const otherwise = hasDefault ? [type === object ? callback([type], bool) : g.noted(maker.item(type))] : [];
    const shape = [false, ...predicate.map(() => true), ...otherwise.map(() => false)].join();
    const method = Enumerable.getMethods().find(
      (each) => each.name === name && each.parameterTypes.map(({ isDelegate }) => isDelegate).join() === shape,
    );
    const picked = E.call(method.makeGenericMethod(type), source, ...predicate, ...otherwise);
    return type === object && hasDefault ? E.typeIs(picked, T("System.Delegate")) : picked;
  };

function adding(name) {
  return (maker, { source, type }, callback) => {
    if (maker.numberTypes.includes(type) && maker.g.below(2)) return maker.linq(name, null, source);
    return maker.linq(name, [type], source, callback([type], maker.g.pick(maker.numberTypes)));
  };
}

/** The overloads for numbers, or the generic ones. */
const comparing = (name) => (maker, query, callback) => {
  const { source, type } = query;
  const result = maker.anyType();
  return maker.g.pick([
    () => adding(name)(maker, query, callback),
    () => maker.linq(name, [type, result], source, callback([type], result)),
    () => adding(name)(maker, query, callback),
    () => maker.linq(name, [type], source),
  ])();
};

function comparerFor({ g }, type) {
  const ignoringCase = E.property(null, T("System.StringComparer"), "OrdinalIgnoreCase");
  return type === string && g.below(2) ? [E.block(g.noted(g.nextId()), ignoringCase)] : [];
}

export const ends = {
  Count: filtering("Count"),
  LongCount: filtering("LongCount"),
  Any: filtering("Any"),
  All: (maker, { source, type }, callback) => maker.linq("All", [type], source, callback([type], bool)),
  Contains: (maker, { source, type }) => maker.linq("Contains", [type], source, maker.g.noted(maker.item(type))),
  First: picking("First"),
  Last: picking("Last"),
  Single: picking("Single"),
  Sum: adding("Sum"),
  Average: adding("Average"),
  Min: comparing("Min"),
  Max: comparing("Max"),
  Aggregate(maker, { source, type }, callback) {
    const { g } = maker;
    if (g.below(4) === 3) return maker.linq("Aggregate", [type], source, callback([type, type], type));
    const total = maker.anyType();
    const narrower = total === object && g.below(2) ? string : total;
    const args = [source, g.noted(maker.item(narrower)), callback([total, type], narrower)];
    if (g.below(4) < 3) return maker.linq("Aggregate", [type, total], ...args);
    return maker.linq("Aggregate", [type, total, int], ...args, callback([total], int));
  },
  ToList: (maker, { source, type }) => maker.linq("ToList", [type], source),
  ToArray(maker, { source, type }) {
    const array = maker.linq("ToArray", [type], source);
    return maker.g.below(4) < 3 ? array : E.referenceEqual(array, E.call(T("System.Array"), "Empty", [type]));
  },
  ToHashSet: (maker, { source, type }) => maker.linq("ToHashSet", [type], source, ...comparerFor(maker, type)),
  ToDictionary(maker, { source, type }, callback) {
    const [key, value] = [maker.anyType(), maker.g.below(2) ? [maker.anyType()] : []];
    const selectors = [key, ...value].map((each) => callback([type], each));
    return maker.linq("ToDictionary", [type, key, ...value], source, ...selectors, ...comparerFor(maker, key));
  },
  ForEach(maker, { source, type }) {
    const { g, scope } = maker;
    const [item, breakLabel, continueLabel, out] = [g.variable(type), E.label(), E.label(), E.label()];
    const tick = () => E.not(E.call(g.trace, "Tick", null));
    const statement = () =>
      g.pick([
        () => maker.disturbance(),
        ...[breakLabel, continueLabel, out].map((label) => () => E.ifThen(tick(), E.goto(label))),
        () => E.assign(scope.variables[0], g.nextId()),
        () => operand(g, Types.void, scope),
        () => g.noted(E.invoke(E.convert(E.lambda(item), E.lambda(item).type))),
      ])();
    const body = E.block(g.noted(item), ...g.times(3, statement), g.noted(g.nextId()));
    return E.block(E.forEach(item, source, body, { breakLabel, continueLabel }), g.noted(g.nextId()), E.label(out));
  },
};
