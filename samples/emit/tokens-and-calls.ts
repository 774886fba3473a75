// Reflection objects from tokens, and what call and callvirt do with null.
import {
  AssemblyBuilder,
  DotnetException,
  DotnetHost,
  DynamicMethod,
  Expression as E,
  OpCodes,
  Types,
  TypeUniverse,
} from "ilex";

const types = new TypeUniverse();
const host = await DotnetHost.start();

const subjects = [
  [Types.guid, Types.type, "GetTypeFromHandle"],
  [Types.string.getMethod("Trim", []), types.get("System.Reflection.MethodBase"), "GetMethodFromHandle"],
  [Types.string.getField("Empty"), types.get("System.Reflection.FieldInfo"), "GetFieldFromHandle"],
] as const;
for (const [subject, infoType, fromHandle] of subjects) {
  const convert = infoType
    .getMethods()
    .find(({ name, parameterTypes }) => name === fromHandle && parameterTypes.length === 1);
  const method = new DynamicMethod("Reflect", infoType);
  if (convert) method.getILGenerator().emit(OpCodes.Ldtoken, subject).emit(OpCodes.Call, convert).emit(OpCodes.Ret);
  console.log(await (await method.createDelegate(host))());
}

// A property has no token, so the compiled tree looks it up by name, once.
console.log(await (await host.compile(E.lambda(E.constant(Types.string.getProperty("Length")))))());

const greeter = new AssemblyBuilder("Greetings").defineType("Greeter");
const greet = greeter.defineMethod("Greet", {}, Types.string);
greet.getILGenerator().emit(OpCodes.Ldstr, "never looked at this").emit(OpCodes.Ret);
for (const opcode of [OpCodes.Call, OpCodes.Callvirt]) {
  const onNull = new DynamicMethod("OnNull", Types.string);
  onNull.getILGenerator().emit(OpCodes.Ldnull).emit(opcode, greet).emit(OpCodes.Ret);
  const result = await (await onNull.createDelegate(host))().catch((error) =>
    error instanceof DotnetException ? error.type : error,
  );
  console.log(`${opcode.name}: ${result}`);
}
await host.close();
