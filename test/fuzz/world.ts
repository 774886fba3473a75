// The types that generated trees are made over, and a few leaves of each.
import { Expression as E, Types, typed } from "ilex";
import { T } from "../harness/oracle.ts";

export const Trace = T("Models.Trace");
export const Refs = T("Models.Refs");

export const World = {
  box: T("Models.Box"),
  counter: T("Models.Counter"),
  cell: T("Models.Cell"),
  meters: T("Models.Meters"),
  day: T("System.DayOfWeek"),
  nullableInt: T("int?"),
  nullableBool: T("bool?"),
  vector: T("int[]"),
  grid: T("int[,]"),
  list: T("System.Collections.Generic.List<int>"),
  func: T("System.Func<int, int>"),
};

const constants = (type, ...values) => [type, values.map((value) => () => E.constant(value, type))];
const meters = (value) => E.new(World.meters.getConstructor([Types.int32]), E.constant(value));
const identity = () => {
  const p = E.parameter(Types.int32, "p");
  return E.lambda(p, p);
};

export const leaves = new Map([
  constants(Types.int32, 0, 1, 2, 3, -1, 2147483647),
  constants(Types.boolean, false, true),
  constants(Types.int64, 0n, 5n, -(2n ** 63n)),
  constants(Types.uint32, 0, 3, 4294967295),
  constants(Types.int16, 0, 200, -32768),
  constants(Types.byte, 0, 255),
  constants(Types.double, 0, 2.5, -0, Number.NaN),
  constants(Types.decimal, "0", "1.50", "-3"),
  constants(Types.string, "", "a", "bc", "text", null),
  constants(Types.object, null, 1, "a", typed(2, World.day)),
  constants(World.day, 0, 1, 5),
  constants(World.nullableInt, null, 0, 7),
  constants(World.nullableBool, null, false, true),
  constants(T("decimal?"), null, "2.0"),
  [World.meters, [() => meters(0), () => meters(3)]],
  [
    T("Models.Meters?"),
    [
      () => E.default(T("Models.Meters?")),
      ...[0, 2].map((value) => () => E.convert(meters(value), T("Models.Meters?"))),
    ],
  ],
  [
    World.counter,
    [() => E.default(World.counter), () => E.new(World.counter), () => E.constant({ Count: 6 }, World.counter)],
  ],
  [
    World.box,
    [
      () => E.new(World.box),
      () => E.convert(E.new(T("Models.Crate")), World.box),
      () => E.constant({ Field: 9 }, World.box),
    ],
  ],
  constants(World.vector, [1, 2, 3], [4, 5, 6, 7]),
  constants(World.grid, [
    [1, 2],
    [3, 4],
  ]),
  [World.list, [() => E.new(World.list)]],
  [World.func, [identity]],
]);

export const valueTypes = [...leaves.keys()];
