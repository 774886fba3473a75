// An atomic counter in a closure, a lambda that calls itself, and an override of a generic base class's method.
import { AssemblyBuilder, compileToMethod, DotnetHost, Expression as E, Types, TypeUniverse } from "ilex";

const types = new TypeUniverse();
const host = await DotnetHost.start();

// int count = 0; Parallel.For(0, 100000, _ => Interlocked.Increment(ref count)); return count;
const count = E.variable(Types.int32, "count");
const increment = types.get("System.Threading.Interlocked").getMethod("Increment", [Types.int32.makeByRefType()]);
const step = E.lambda(types.get("System.Action<int>"), E.call(increment, count), E.parameter(Types.int32));
const inParallel = E.call(
  types.get("System.Threading.Tasks.Parallel"),
  "For",
  null,
  E.constant(0),
  E.constant(100_000),
  step,
);
console.log(`counted ${await (await host.compile(E.lambda(E.block([count], inParallel, count))))()}`);

const [factorial, n] = [E.variable(types.get("System.Func<long, long>"), "factorial"), E.parameter(Types.int64, "n")];
const recursion = E.condition(
  E.lessThan(n, E.constant(2n)),
  E.constant(1n),
  E.multiply(n, E.invoke(factorial, E.decrement(n))),
);
const twenty = E.block([factorial], E.assign(factorial, E.lambda(recursion, n)), E.invoke(factorial, E.constant(20n)));
console.log(`20! = ${await (await host.compile(E.lambda(twenty)))()}`);

// class Shouting : Collection<string> { override void InsertItem(int index, string item) => base.InsertItem(index, item.ToUpperInvariant()); }
const collection = types.get("System.Collections.ObjectModel.Collection<string>");
const insertItem = collection.getMethod("InsertItem", null, { nonPublic: true });
const shouting = new AssemblyBuilder("Collections").defineType("Shouting", {}, collection);
const [self, index, item] = [
  E.parameter(shouting, "this"),
  E.parameter(Types.int32, "index"),
  E.parameter(Types.string, "item"),
];
compileToMethod(
  E.lambda(E.baseCall(self, insertItem, index, E.call(item, "ToUpperInvariant")), self, index, item),
  shouting.defineOverride(insertItem),
);

const words = await host.createInstance(shouting);
await host.invoke(collection.getMethod("Add"), words, "holly");
console.log(`the collection holds ${await words.read()}`);
await host.close();
