import { Expression as E, Types } from "ilex";
import { T } from "../../harness/oracle.ts";
import { edgeOf, integer, operand, repeat } from "./parts.ts";

const { boolean, char, sbyte, byte, int16, uint16, int32, uint32, int64, uint64, single, double } = Types;
const integers = [char, sbyte, byte, int16, uint16, int32, uint32, int64, uint64, T("System.DayOfWeek")];
const reals = [0, -0, 1.5, 0.1, Number.NaN, Number.NEGATIVE_INFINITY, 5e-324];

function constantOf(g, type) {
  if (integers.includes(type)) return integer(edgeOf(g, type), type);
  if (type === boolean) return E.constant(g.below(2) === 0);
  return E.constant(type === single || type === double ? g.pick(reals) : g.below(3), type);
}

/** Arrays of none, few and many constants, alone or among other items. The last two types cannot be data. */
export function constantArrays(g, scope) {
  const type = g.pick([...integers, int32, boolean, single, double, Types.decimal, T("int?")]);
  const length = g.pick([3, 4, 9, 10, 40, 0, 1, 2]);
  const other = () => (type === int32 ? operand(g, type, scope) : g.noted(constantOf(g, type)));
  const item = g.pick([
    () => constantOf(g, type),
    () => g.pick([constantOf, constantOf, () => E.default(type), other])(g, type),
    () => g.pick([other, other, constantOf])(g, type),
  ]);
  const values = (count) => repeat(count, () => constantOf(g, type).value);
  return g.pick([
    () => E.newArrayInit(type, repeat(length, item)),
    () => E.tryFinally(E.newArrayInit(type, repeat(length, item)), g.noted(E.newArrayInit(type, repeat(3, item)))),
    () => E.constant(values(length), type.makeArrayType()),
    () =>
      E.constant(
        repeat(1 + g.below(3), () => values(length)),
        type.makeArrayType(2),
      ),
    () =>
      E.constant(
        repeat(2, () => values(length)),
        type.makeArrayType().makeArrayType(),
      ),
  ])();
}
