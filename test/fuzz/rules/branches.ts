import { Expression as E, Types } from "ilex";
import { T } from "../../harness/oracle.ts";
import { World } from "../world.ts";
import { edgeOf, integer, operand, repeat, sometimesNoted, withVariables } from "./parts.ts";

const { boolean: bool, int32: int, single, double, object } = Types;
const equalities = ["Equal", "NotEqual"];
const orderings = ["LessThan", "LessThanOrEqual", "GreaterThan", "GreaterThanOrEqual"];
const numberTypes = ["int", "uint", "long", "ulong", "short", "byte", "char", "float", "double"].map(T);

/** A zero on the right has a branch of its own, and NaN makes a comparison differ from its opposite's negation. */
function comparison(g, scope) {
  const type = g.pick([...numberTypes, double, bool, object, World.day, World.nullableInt]);
  const value = () => {
    if (type === single || type === double) return E.constant(g.pick([0, -0, 1, Number.NaN, -Infinity]), type);
    if (type === object) return g.below(2) ? E.constant(null) : E.new(object);
    return numberTypes.includes(type) ? integer(edgeOf(g, type), type) : operand(g, type, scope);
  };
  const nodeType = g.pick(numberTypes.includes(type) || type.isNullable ? [...equalities, ...orderings] : equalities);
  return E.makeBinary(nodeType, g.noted(value()), g.below(4) === 3 ? E.default(type) : sometimesNoted(g, value()));
}

function condition(g, scope, depth) {
  if (depth === 0) {
    const compared = () => comparison(g, scope);
    return g.pick([compared, compared, compared, () => E.default(bool), () => operand(g, bool, scope)])();
  }
  const inner = (within = scope) => condition(g, within, g.below(depth));
  const flag = g.variable(bool);
  return g.pick([
    () => g.pick([E.not, E.isFalse, E.isTrue])(inner()),
    () => g.pick([E.andAlso, E.orElse])(inner(), inner()),
    () => g.pick([E.andAlso, E.orElse, E.and, E.or, E.exclusiveOr, E.equal])(inner(), inner()),
    () => E.condition(inner(), inner(), inner()),
    () => E.block([flag], E.assign(flag, inner()), inner(withVariables(scope, flag))),
  ])();
}

export function conditions(g, scope) {
  const test = () => condition(g, scope, g.below(4));
  const uses = [
    () => g.noted(E.condition(test(), g.nextId(), g.nextId(), int)),
    () => E.ifThen(test(), g.noted(g.nextId())),
    () => g.noted(g.pick([E.andAlso, E.orElse])(test(), test())),
    () => g.pick([E.andAlso, E.orElse])(test(), test()),
  ];
  return E.block(repeat(2, () => g.pick(uses)()));
}
