import { Expression as E, Types } from "ilex";
import { Refs } from "../world.ts";
import { edgeOf, integer, operand, repeat, sometimesNoted } from "./parts.ts";

const { int32: int, int64: long, uint32, uint64, int16, uint16, single, double } = Types;
const arithmetic = ["Add", "Subtract", "Multiply"];
const bitwise = ["And", "Or", "ExclusiveOr"];
const shifts = ["LeftShift", "RightShift"];
const throwing = ["Divide", "Modulo", "AddChecked", "SubtractChecked", "MultiplyChecked"];
const comparisons = ["LessThan", "LessThanOrEqual", "GreaterThan", "GreaterThanOrEqual", "Equal", "NotEqual"];

export function constantArithmetic(g, scope) {
  const type = g.pick([int, long, int, long, int, long, uint32, uint64, int16]);
  const leaf = () => {
    if (g.below(8) < 7) return integer(edgeOf(g, type), type);
    const others = [E.default(type), E.convert(operand(g, int, scope), type), g.noted(integer(1n, type))];
    return g.pick(type === int || type === long ? [...others, E.field(null, type, "MaxValue")] : others);
  };
  const tree = (depth) => {
    if (depth === 0) return leaf();
    const nodeType = g.pick(g.below(6) < 5 ? [...arithmetic, ...bitwise] : [...throwing, ...shifts]);
    const right = shifts.includes(nodeType) ? E.constant(g.pick([0, 1, 31, 32, 64, -1])) : tree(g.below(depth));
    const method = type === int && g.below(12) === 11 ? Types.math.getMethod("Max", [int, int]) : null;
    return E.makeBinary(nodeType, tree(depth - 1), right, false, method);
  };
  const compared = () => E.makeBinary(g.pick(comparisons), tree(g.below(2)), tree(g.below(2)));
  const uses = [
    () => tree(1 + g.below(3)),
    compared,
    () => E.condition(compared(), g.nextId(), g.nextId()),
    () => E.switch(tree(1), g.nextId(), E.switchCase(g.nextId(), tree(1), tree(1))),
    () => E.call(Refs.getMethod("Step"), E.convert(tree(1), int)),
  ];
  return E.block(repeat(3, () => g.noted(g.pick(uses)())));
}

export function liftedChains(g, scope) {
  const inner = g.pick([int, int, long, uint32, uint64, int16, uint16, single, double]);
  const type = inner.makeNullableType();
  const isReal = inner === single || inner === double;
  const number = () =>
    isReal ? E.constant(g.pick([1.5, 0, -0, 0.1, 3e38, Number.NaN]), inner) : integer(edgeOf(g, inner), inner);
  const variables = repeat(2, () => g.variable(type));
  // One null anywhere hides the whole chain's arithmetic.
  const hasNulls = g.below(2) === 1;
  const value = () => (hasNulls && g.below(4) === 3 ? E.constant(null, type) : E.constant(number().value, type));
  const leaf = () =>
    g.pick([
      () => g.pick(variables),
      () => g.pick(variables),
      () => sometimesNoted(g, value()),
      () => E.convert(sometimesNoted(g, number()), type),
      () => E.assign(g.pick(variables), value()),
      () => E.convert(E.and(operand(g, int, scope), E.constant(7)), type),
      () => (hasNulls ? E.default(type) : g.noted(value())),
    ])();
  const safe = isReal ? [...arithmetic, ...throwing] : [...arithmetic, ...arithmetic, ...bitwise, ...shifts];
  const chain = (operators, isLast = false) => {
    if (operators === 0) return leaf();
    const nodeType = g.pick(g.below(isLast ? 3 : 12) === 2 ? throwing : safe);
    if (shifts.includes(nodeType)) {
      const count = E.constant(g.pick([1, 33, -1]), g.pick([int, int.makeNullableType()]));
      return E.makeBinary(nodeType, chain(operators - 1), g.below(4) < 3 ? count : operand(g, count.type, scope));
    }
    const onRight = g.pick([0, 0, operators - 1, g.below(operators)]);
    return E.makeBinary(nodeType, chain(operators - 1 - onRight), chain(onRight));
  };
  const whole = () => chain(g.pick([2, 1, 2, 3, 4, 15, 16, 17, 18]), true);
  const compared = (liftToNull) => E.makeBinary(g.pick(comparisons), chain(g.below(3)), chain(g.below(3)), liftToNull);
  const converted = g.variable(inner);
  const uses = [
    whole,
    whole,
    () => E.coalesce(whole(), sometimesNoted(g, number())),
    () => E.coalesce(whole(), leaf()),
    () => E.coalesce(whole(), number(), E.lambda(g.noted(converted), converted)),
    () => compared(g.below(2) === 1),
    () => E.coalesce(compared(true), g.noted(E.constant(true))),
    () => E.call(whole(), "GetValueOrDefault", null),
  ];
  return E.block(variables, [
    ...variables.map((each) => E.assign(each, value())),
    g.noted(g.pick(uses)()),
    g.noted(variables[0]),
  ]);
}
