import { Expression as E, Types } from "ilex";
import { World } from "../world.ts";
import { operand, repeat, withVariables } from "./parts.ts";

const { int32: int } = Types;

/** Loops that fill a list, some of which skip an item, stop early or look at the list. Its capacity is part of the result. */
export function listFillings(g, outer) {
  const [list, item] = [g.variable(World.list), g.variable(int)];
  const numbers = repeat(g.pick([5, 0, 4, 8, 9, 17]), (index) => E.constant(index));
  const source = g.variable(g.pick([World.list, World.vector]));
  const array = E.newArrayInit(int, numbers);
  const filled = source.type.isArray ? array : E.listInit(E.new(World.list), [E.constant(7), ...numbers]);
  const labels = { breakLabel: E.label(), continueLabel: E.label() };
  const add = () => E.call(list, "Add", null, g.below(3) === 2 ? operand(g, int, withVariables(outer, item)) : item);
  const isFourth = () => E.not(E.call(g.trace, "Tick", null));
  const body = g.pick([
    ...repeat(6, () => add),
    () => E.block(g.noted(item), add()),
    () => E.block(add(), add()),
    () => E.ifThen(isFourth(), add()),
    () => E.block(E.ifThen(isFourth(), E.goto(g.pick(Object.values(labels)))), add()),
    () => E.block(g.noted(E.property(list, "Capacity")), add()),
  ])();
  const start = g.pick([
    ...repeat(5, () => E.new(World.list)),
    E.new(World.list.getConstructor([int]), E.constant(3)),
    E.default(World.list),
  ]);
  return E.block(
    [list, source],
    E.assign(list, start),
    E.assign(source, g.below(12) === 11 ? E.default(source.type) : filled),
    E.forEach(item, source, body, labels),
    g.noted(E.property(list, "Capacity")),
    list,
  );
}
