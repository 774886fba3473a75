import { Expression as E, Types } from "ilex";
import { T } from "../../harness/oracle.ts";
import { World } from "../world.ts";
import { edgeOf, integer, operand, repeat, sometimesNoted } from "./parts.ts";

const { string, int32: int, char, double, boolean: bool } = Types;
const generic = (name, type) => T(`${name}<>`).makeGenericType(type);
const keyTypes = [int, string, World.day, Types.int64, Types.byte, char, Types.uint32, string, double];

const spanContains = T("System.MemoryExtensions")
  .getMethods()
  .find(({ name, parameterTypes }) => name === "Contains" && /IEqualityComparer/.test(parameterTypes[2]));

function keyOf(g, type) {
  if (type === double) return E.constant(g.pick([0, -0, Number.NaN]), double);
  return type === string
    ? E.constant(g.pick(["a", "", "bc", null, "ab", "A"]), string)
    : integer(edgeOf(g, type), type);
}

export function memberships(g) {
  const type = g.pick(keyTypes);
  const item = () => (g.below(12) === 11 ? g.noted(keyOf(g, type)) : keyOf(g, type));
  const [items, value] = [repeat(g.pick([3, 1, 0, 2, 6, 12]), item), g.noted(keyOf(g, type))];
  const array = E.newArrayInit(type, items);
  const listOf = (name, ...args) => {
    const collection = generic(`System.Collections.Generic.${name}`, type);
    const made = E.new(collection.getConstructor(args.map((each) => each.type)), ...args);
    return items.length > 0 ? E.listInit(made, items) : made;
  };
  const ignoringCase = type === string ? [E.property(null, T("System.StringComparer"), "OrdinalIgnoreCase")] : [];
  const noComparer = E.constant(null, generic("System.Collections.Generic.IEqualityComparer", type));
  const linq = (...args) => E.call(T("System.Linq.Enumerable"), "Contains", [type], ...args);
  const span = () => E.call(generic("System.ReadOnlySpan", type), "op_Implicit", null, array);
  return g.pick([
    () => linq(array, value),
    () => linq(E.convert(array, generic("System.Collections.Generic.IEnumerable", type)), value, noComparer),
    () => linq(array, value, ...ignoringCase),
    () => E.call(spanContains.makeGenericMethod(type), span(), value, noComparer),
    () => E.call(listOf(g.pick(["List", "HashSet"])), "Contains", null, value),
    () => E.call(listOf("HashSet", ...ignoringCase), "Contains", null, value),
  ])();
}

/** Runs of comparisons of one place, some of which only look so, with other conditions between them. */
export function equalityChains(g, scope) {
  const [a, box] = scope.variables;
  const text = g.variable(string);
  const subjects = [
    () => a,
    () => text,
    () => E.field(box, "Field"),
    () => E.field(E.property(box, "Copy"), "Count"),
    () => E.convert(E.convert(a, World.day), int),
    () => E.convertChecked(a, Types.byte),
    () => E.property(box, "Property"),
    () => E.preIncrementAssign(a),
  ];
  const [link, compare, contrary] = g.pick([
    [E.orElse, E.equal, E.notEqual],
    [E.andAlso, E.notEqual, E.equal],
  ]);
  const run = () => {
    const subject = g.pick(subjects);
    return repeat(g.pick([3, 4, 2, 7]), () => {
      const pair = [subject(), keyOf(g, subject().type)];
      if (g.below(16) === 15) return g.pick([contrary(...pair), operand(g, bool, scope), g.noted(compare(...pair))]);
      return compare(...(g.below(4) === 3 ? pair.reverse() : pair));
    });
  };
  const terms = [...run(), ...g.times(2, run).flat()];
  const chain =
    g.below(3) === 2 ? terms.reduceRight((all, next) => link(next, all)) : terms.reduce((all, next) => link(all, next));
  return E.block(
    [text],
    E.assign(text, E.call(string.getMethod("Concat", [string, string]), keyOf(g, string), keyOf(g, string))),
    chain,
  );
}

/** Each use runs twice, so a write to a shared array would show. */
export function literalArrays(g, scope) {
  const arrayOf = (type) =>
    E.newArrayInit(
      type,
      repeat(g.pick([3, 1, 0, 8]), () => (g.below(16) === 15 ? sometimesNoted(g, keyOf(g, type)) : keyOf(g, type))),
    );
  const element = E.arrayIndex(arrayOf(int), g.below(2) ? E.constant(0) : operand(g, int, scope));
  const each = g.variable(string);
  const use = g.pick([
    () => element,
    () => E.call(T("System.Threading.Interlocked"), "Increment", null, element),
    () => E.call(E.constant("\u0001a\u0002"), g.pick(["Split", "Trim", "IndexOfAny"]), null, arrayOf(char)),
    () =>
      E.call(
        T("System.Linq.Enumerable"),
        "Count",
        [string],
        arrayOf(string),
        E.lambda(E.equal(each, keyOf(g, string)), each),
      ),
  ])();
  const twice = g.variable(E.lambda(use).type);
  return scope.variables.some((variable) => variable.isByRef && use.debugView.includes(`$${variable.name}`))
    ? use
    : E.block([twice], E.assign(twice, E.lambda(use)), g.noted(E.invoke(twice)), E.invoke(twice));
}
