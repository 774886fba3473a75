// Hand-written methods, called through delegates.
import { AssemblyBuilder, DotnetHost, DynamicMethod, OpCodes, Types, TypeUniverse } from "ilex";

const types = new TypeUniverse();
const host = await DotnetHost.start();

const hello = new DynamicMethod("Hello", null, [Types.string]);
hello
  .getILGenerator()
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Call, types.get("System.Console").getMethod("WriteLine", [Types.string]))
  .emit(OpCodes.Ret);
await (await hello.createDelegate(host, types.get("System.Action<string>")))("Hello from IL");

const square = new DynamicMethod("Square", Types.int64, [Types.int32]);
square
  .getILGenerator()
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Conv_I8)
  .emit(OpCodes.Dup)
  .emit(OpCodes.Mul)
  .emit(OpCodes.Ret);
console.log(`123456789 squared is ${await (await square.createDelegate(host))(123456789)}`);

// Another assembly, with a private field and an internal method.
const account = new AssemblyBuilder("Bank").defineType("Bank.Account");
const balance = account.defineField("balance", Types.int32, { access: "private" });
account
  .defineConstructor({}, [Types.int32])
  .getILGenerator()
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Call, Types.object.getConstructor())
  .emit(OpCodes.Ldarg_0)
  .emit(OpCodes.Ldarg_1)
  .emit(OpCodes.Stfld, balance)
  .emit(OpCodes.Ret);
const branch = account.defineMethod("Branch", { static: true, access: "internal" }, Types.string);
branch.getILGenerator().emit(OpCodes.Ldstr, "Holly Street").emit(OpCodes.Ret);

// The owner type gives access to the field, and the delegate closes over one account.
const peek = new DynamicMethod("Peek", Types.int32, [account], account);
peek.getILGenerator().emit(OpCodes.Ldarg_0).emit(OpCodes.Ldfld, balance).emit(OpCodes.Ret);
const peekAtMine = await peek.createDelegate(
  host,
  types.get("System.Func<int>"),
  await host.createInstance(account, 42),
);
console.log(`The private balance is ${await peekAtMine()}`);

const locate = new DynamicMethod("Locate", Types.string, [], { skipVisibility: true });
locate.getILGenerator().emit(OpCodes.Call, branch).emit(OpCodes.Ret);
console.log(`The internal branch is ${await (await locate.createDelegate(host))()}`);

await host.close();
