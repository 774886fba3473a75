// A new delegate type with named parameters, and a delegate with its first argument fixed.
import { AssemblyBuilder, DotnetHost, Expression as E, type LambdaExpression, type Type, Types } from "ilex";

const price = new AssemblyBuilder("Pricing").defineDelegate("Price", {}, Types.decimal, [
  { name: "unitPrice", type: Types.decimal },
  { name: "count", type: Types.int32 },
]);

/** `(f, first) => rest => f(first, rest)`, for any delegate type. */
function partialOf(delegateType: Type): LambdaExpression {
  const f = E.parameter(delegateType, "f");
  const parameters = delegateType
    .getMethod("Invoke")
    .getParameters()
    .map(({ parameterType, name }) => E.parameter(parameterType, name));
  return E.lambda(E.lambda(E.invoke(f, parameters), parameters.slice(1)), f, ...parameters.slice(0, 1));
}

const host = await DotnetHost.start();
const invoke = E.call(E.constant(price), "GetMethod", null, E.constant("Invoke"));
const secondName = E.property(E.arrayIndex(E.call(invoke, "GetParameters"), E.constant(1)), "Name");
console.log(`Reflection calls the second parameter ${await (await host.compile(E.lambda(secondName)))()}`);

const [unitPrice, count] = [E.parameter(Types.decimal), E.parameter(Types.int32)];
const total = await host.compile(
  E.lambda(price, E.multiply(unitPrice, E.convert(count, Types.decimal)), unitPrice, count),
);
const partial = await host.compile(partialOf(price));
const atTwoFifty = (await partial(total, "2.50")) as typeof total;
console.log(`Four cost ${await atTwoFifty(4)}`);
await host.close();
