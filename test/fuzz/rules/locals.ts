import { Expression as E, Types } from "ilex";
import { Refs, World } from "../world.ts";
import { operand, repeat, withVariables } from "./parts.ts";

const { int32: int } = Types;

/** Scopes and temporaries of one type, side by side and nested, where a local that is freed too soon would show. */
export function scopes(g, outer) {
  const type = g.pick([int, int, World.counter, World.nullableInt, Types.string]);
  const value = (scope, depth) => (depth > 0 && g.below(2) ? piece(scope, depth - 1) : operand(g, type, scope));
  const number = (scope, depth) => (type === int ? value(scope, depth) : E.block(value(scope, depth), g.nextId()));

  function block(scope, depth, inside = (each) => each) {
    const variables = repeat(g.pick([1, 1, 0, 2]), () => g.variable(type));
    const inner = withVariables(scope, ...variables);
    return E.block(variables, [
      ...variables.map((each) => E.assign(each, value(scope, depth))),
      inside(g.noted(value(inner, depth)), inner),
      ...variables.map((each) => g.noted(each)),
      operand(g, type, inner),
    ]);
  }

  /** The filter runs while the variables of the finally are still live. */
  function filtered(scope, depth) {
    const failing = (statement, inner) =>
      E.tryFinally(E.block(statement, E.throw(E.new(Types.exception))), g.noted(g.leaf(type, inner)));
    const filter = E.block(block({ ...scope, inFilter: true }, 0), E.constant(true));
    return E.tryCatch(block(scope, depth, failing), E.catch(Types.exception, value(scope, depth), filter));
  }

  function piece(scope, depth) {
    const then = (statement) => E.block(g.noted(statement), value(scope, depth));
    return g.pick([
      () => block(scope, depth),
      () => block(scope, depth),
      () => filtered(scope, depth),
      () => E.tryFinally(value(scope, depth), block(scope, depth)),
      () => then(E.call(Refs.getMethod("Mix"), E.block(number(scope, 0)), number(scope, depth), g.nextId())),
      () => then(E.call(E.block(operand(g, World.counter, scope)), "Add", null, number(scope, depth))),
      () => E.switch(number(scope, depth), block(scope, depth), E.switchCase(block(scope, 0), E.constant(1))),
    ])();
  }

  // Code that is not optimised shares its locals too, past a bound.
  const filler = g.below(32) < 31 ? [] : repeat(g.pick([254, 256, 258]), () => g.variable(type));
  const used = filler.map((each) => E.block([each], E.assign(each, E.default(type))));
  return E.block([...used, ...repeat(2, () => g.noted(piece(outer, g.below(2))))]);
}
