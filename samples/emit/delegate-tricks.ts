// A delegate of any type that does nothing, and a setter made from a getter's tree.
import {
  AssemblyBuilder,
  DotnetHost,
  Expression as E,
  type LambdaExpression,
  type Type,
  Types,
  TypeUniverse,
} from "ilex";

/** It leaves `ref` arguments alone, and gives `out` arguments and the result their defaults. */
function doNothing(delegateType: Type): LambdaExpression {
  const invoke = delegateType.getMethod("Invoke");
  const declared = invoke.getParameters();
  const parameters = declared.map(({ parameterType, name }) => E.parameter(parameterType, name));
  const outputs = parameters.filter((_, index) => declared[index]?.isOut);
  return E.lambda(
    delegateType,
    E.block(...outputs.map((each) => E.assign(each, E.default(each.type))), E.default(invoke.returnType)),
    parameters,
  );
}

/** `x => x.A.B` gives `(x, value) => x.A.B = value`. */
function setterOf({ body, parameters }: LambdaExpression): LambdaExpression {
  const value = E.parameter(body.type, "value");
  return E.lambda(E.block(Types.void, E.assign(body, value)), ...parameters, value);
}

const types = new TypeUniverse();
const host = await DotnetHost.start();

const transfer = new AssemblyBuilder("Delegates").defineDelegate("Transfer", {}, Types.boolean, [
  { name: "total", type: Types.int32.makeByRefType() },
  { name: "receipt", type: Types.string.makeByRefType(), out: true },
]);
const outcome = await (await host.compile(doNothing(transfer))).run(7, "stale");
console.log(`nothing done: ${outcome.value}, total ${outcome.arguments[0]}, receipt ${outcome.arguments[1]}`);
console.log(
  `nothing returned: ${await (await host.compile(doNothing(types.get("System.Func<string, decimal>"))))("x")}`,
);

const builder = E.parameter(types.get("System.UriBuilder"), "uri");
const setPort = setterOf(E.lambda(E.property(builder, "Port"), builder));
const uri = await host.createInstance(builder.type);
await (await host.compile(setPort))(uri, 8080);
console.log(await host.invoke(Types.object.getMethod("ToString"), uri));
await host.close();
