// An asynchronous interface implemented, a proxy around a virtual method, and a console program that uses both.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { AssemblyBuilder, compileToMethod, Expression as E, type Expression, Types, TypeUniverse } from "ilex";

const types = new TypeUniverse();
const task = types.get("System.Threading.Tasks.Task");
const print = (text: Expression) => E.call(types.get("System.Console").getMethod("WriteLine", [Types.string]), text);
const assembly = new AssemblyBuilder("App");

const contract = assembly.defineType("IStore", { kind: "interface" });
const save = contract.defineMethod("SaveAsync", {}, task, [{ name: "text", type: Types.string }]);
const load = contract.defineMethod("LoadAsync", {}, types.get("System.Threading.Tasks.Task<string>"));

const store = assembly.defineType("MemoryStore", {}, null, [contract]);
store.defineDefaultConstructor();
const [self, text] = [E.parameter(store, "this"), E.parameter(Types.string, "text")];
const saved = E.field(self, store.defineField("saved", Types.string, { access: "private" }));
const storeSave = store.defineOverride(save);
compileToMethod(
  E.lambda(E.block(E.assign(saved, text), E.property(null, task, "CompletedTask")), self, text),
  storeSave,
);
compileToMethod(E.lambda(E.call(task, "FromResult", [Types.string], saved), self), store.defineOverride(load));

const proxy = assembly.defineType("LoggingStore", {}, store);
proxy.defineDefaultConstructor();
const proxySelf = E.parameter(proxy, "this");
const logged = E.block(
  print(E.constant("before")),
  E.tryFinally(E.baseCall(proxySelf, storeSave, text), print(E.constant("after"))),
);
compileToMethod(E.lambda(logged, proxySelf, text), proxy.defineOverride(storeSave));

const main = assembly.defineType("Program", { static: true }).defineMethod("Main", { static: true });
const [args, used] = [E.parameter(types.get("string[]"), "args"), E.variable(contract, "store")];
const steps = [
  E.assign(used, E.new(proxy)),
  E.call(E.call(used, save, E.arrayIndex(args, E.constant(0))), "Wait"),
  print(E.property(E.call(used, load), "Result")),
];
compileToMethod(E.lambda(E.block([used], steps), args), main);

const folder = mkdtempSync(join(tmpdir(), "app-"));
assembly.setEntryPoint(main).save(join(folder, "App.dll"));
console.log(execFileSync("dotnet", [join(folder, "App.dll"), "berries"], { encoding: "utf8" }).trim());
rmSync(folder, { recursive: true });
