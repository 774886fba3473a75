// class Maybe<T> { bool TryGet(out T value) }, called through an open and a closed delegate.
import { AssemblyBuilder, DotnetHost, OpCodes, Types } from "ilex";

const maybe = new AssemblyBuilder("Options").defineType("Options.Maybe`1");
const [T] = maybe.defineGenericParameters("T");
const value = maybe.defineField("value", T, { access: "private" });
const hasValue = maybe.defineField("hasValue", Types.boolean, { access: "private" });

maybe.defineDefaultConstructor();
maybe
  .defineConstructor({}, [{ name: "value", type: T }])
  .getILGenerator()
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Call, Types.object.getConstructor())
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Ldarg_1)
  .emit(OpCodes.Stfld, value)
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Ldc_I4_1)
  .emit(OpCodes.Stfld, hasValue)
  .emit(OpCodes.Ret);

maybe
  .defineMethod("TryGet", {}, Types.boolean, [{ name: "value", type: T.makeByRefType(), out: true }])
  .getILGenerator()
  .emit(OpCodes.Ldarg_1)
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Ldfld, value)
  .emit(OpCodes.Stobj, T)
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Ldfld, hasValue)
  .emit(OpCodes.Ret);

const host = await DotnetHost.start();
const ofString = maybe.makeGenericType(Types.string);
const tryGet = ofString.getMethod("TryGet");

const open = await host.createDelegate(tryGet);
const missing = await open.run(await host.createInstance(ofString));
console.log(`open: ${missing.value}, ${missing.arguments[1]}`);

const closed = await host.createDelegate(tryGet, { target: await host.createInstance(ofString, "holly") });
const found = await closed.run();
console.log(`closed: ${found.value}, ${found.arguments[0]}`);
await host.close();
