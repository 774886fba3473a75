// The trees and methods that the compiler is timed on.
import {
  AssemblyBuilder,
  Expression as E,
  type Expression,
  type LambdaExpression,
  OpCodes,
  Types,
  TypeUniverse,
} from "ilex";

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const math = new TypeUniverse().get("System.Math");
const [abs, max] = [math.getMethod("Abs", [Types.double]), math.getMethod("Max", [Types.double, Types.double])];

/** `x > y ? (x * n + y) / Abs(y) : Max(x - y, 0.5) * x`, with twenty nodes. */
export function formulas(count: number): LambdaExpression[] {
  return range(count).map((n) => {
    const [x, y] = [E.parameter(Types.double, "x"), E.parameter(Types.double, "y")];
    const ratio = E.divide(E.add(E.multiply(x, E.constant(n, Types.double)), y), E.call(abs, y));
    const scaled = E.multiply(E.call(max, E.subtract(x, y), E.constant(0.5)), x);
    return E.lambda(E.condition(E.greaterThan(x, y), ratio, scaled), x, y);
  });
}

export function buildMethods(count: number): Uint8Array {
  const assembly = new AssemblyBuilder("Built");
  const type = assembly.defineType("Methods");
  for (const index of range(count)) {
    const il = type.defineMethod(`M${index}`, { static: true }, Types.int32, [Types.int32]).getILGenerator();
    il.emit(OpCodes.Ldarg_0);
    il.emit(OpCodes.Ldc_I4, index);
    il.emit(OpCodes.Add);
    il.emit(OpCodes.Ret);
  }
  return assembly.build().bytes;
}

const x = E.parameter(Types.int32, "x");
const sum = (terms: Expression[]) => terms.reduce((all, each) => E.add(all, each));

/** Each makes lambdas that have `count` of one thing. */
export const growing: Readonly<Record<string, (count: number) => LambdaExpression[]>> = {
  methods: formulas,
  nodes: (count) => [E.lambda(sum([x, ...range(count).map((n) => E.multiply(x, E.constant(n)))]), x)],
  terms(count) {
    const terms = range(count).map((n): Expression => E.lessThan(E.multiply(x, x), E.constant(n)));
    return [
      E.lambda(
        terms.reduce((any, each) => E.orElse(any, each)),
        x,
      ),
    ];
  },
  branches(count) {
    const branch = (otherwise: Expression, n: number) =>
      E.condition(E.lessThan(x, E.constant(n)), E.multiply(x, E.constant(n)), otherwise);
    return [E.lambda(range(count).reduce(branch, x), x)];
  },
  variables(count) {
    const variables = range(count).map(() => E.variable(Types.int32));
    return [E.lambda(E.block(variables, [...variables.map((each) => E.assign(each, x)), sum(variables)]), x)];
  },
  labels(count) {
    const statements = range(count).flatMap((n) => {
      const label = E.label();
      return [E.ifThen(E.equal(x, E.constant(n)), E.goto(label)), E.preIncrementAssign(x), E.label(label)];
    });
    return [E.lambda(E.block([...statements, x]), x)];
  },
  cases: (count) => [
    E.lambda(
      E.switch(
        x,
        x,
        range(count).map((n) => E.switchCase(E.constant(n), E.constant(n * 3))),
      ),
      x,
    ),
  ],
};
