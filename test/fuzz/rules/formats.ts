import { Expression as E, Types } from "ilex";
import { T } from "../../harness/oracle.ts";
import { World } from "../world.ts";
import { operand, repeat, sometimesNoted } from "./parts.ts";

const { string, object, int32: int, double, decimal } = Types;
const Culture = T("System.Globalization.CultureInfo");
const culture = (name) => E.call(Culture, "GetCultureInfo", null, E.constant(name));
const current = E.property(null, Culture, "CurrentCulture");
const plainTypes = [int, string, double, decimal, World.day, World.nullableInt, Types.boolean, Types.int64];

function boxed(g, scope, types) {
  const value = g.pick([
    ...repeat(6, () => () => sometimesNoted(g, operand(g, g.pick(types), scope))),
    () => E.constant("2024-02-29T01:02:03", Types.dateTime),
    () => E.constant("x".repeat(300)),
    // What comes before must still be formatted after it.
    () => E.block(E.assign(current, culture("de-DE")), E.constant(1.5)),
  ])();
  return value.type.isValueType || g.below(2) ? E.convert(value, object) : value;
}

function calling(name, g, first, values) {
  const before = first.map(({ type }) => type);
  if (values.length > 0 && values.length < 4 && g.below(4) < 3)
    return E.call(string.getMethod(name, [...before, ...values.map(() => object)]), ...first, ...values);
  return E.call(string.getMethod(name, [...before, T("object[]")]), ...first, E.newArrayInit(object, values));
}

const keepingCulture = (body) => E.tryFinally(body, E.assign(current, culture("")));

export function formats(g, scope) {
  const count = g.pick([1, 2, 3, 0, 4, 6]);
  const values = repeat(count, () =>
    boxed(g, scope, g.below(12) === 11 ? [World.box, object, World.counter] : plainTypes),
  );
  const hole = () =>
    `{${g.below(count || 1)}${g.pick(["", "", "", ",5", ",-7", ",0", ",-0"])}${g.pick(["", "", "", ":G", ":N2", ":D", ":x", ":0.0 "])}}`;
  const odd = ["{", "}", "{9}", "{0:}", "{ 0}", "{0 }", "{0, 3}", "{0:a{{b}", "{0:a}}}", "{0,1000000}", "{-1}"];
  const piece = () => (g.below(24) === 23 ? g.pick(odd) : g.pick([hole, hole, () => g.pick(["a", " ", "{{", "}}"])])());
  const providers = [E.property(null, Culture, "InvariantCulture"), culture("fr-FR")];
  const provider = g.below(4) === 3 ? [E.convert(g.pick(providers), T("System.IFormatProvider"))] : [];
  return keepingCulture(calling("Format", g, [...provider, E.constant(g.times(5, piece).join(""))], values));
}

/** Some of these types change, or log, when they are asked for their text. */
export function boxedConcatenations(g, scope) {
  const types = [...plainTypes, World.box, World.counter, object, World.meters];
  const loud = () => E.convert(E.new(T("Models.Loud").getConstructors()[0], g.trace), object);
  const part = () => (g.below(5) === 4 ? loud() : boxed(g, scope, types));
  const first = calling("Concat", g, [], repeat(g.pick([2, 2, 3, 1, 0, 5]), part));
  const add = string.getMethod("Concat", [object, object]);
  return keepingCulture(
    g.times(4, part).reduce(
      (all, next) =>
        E.add(
          ...g.pick([
            [all, next],
            [all, next],
            [next, all],
          ]),
          add,
        ),
      first,
    ),
  );
}
