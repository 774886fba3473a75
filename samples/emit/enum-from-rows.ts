// An enum made from a table's rows, in a versioned assembly that C# references and that the host finds in a folder.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { AssemblyBuilder, compile, DotnetHost, Expression as E, Types, TypeUniverse } from "ilex";

const rows = [
  { id: 10, name: "Ordered" },
  { id: 20, name: "Shipped" },
  { id: 30, name: "Delivered" },
];

const folder = mkdtempSync(join(tmpdir(), "statuses-"));
const assembly = new AssemblyBuilder("Statuses", { version: "2.1.0.0" });
const status = assembly.defineEnum("Shop.Status", {}, Types.int16);
for (const { id, name } of rows) status.defineLiteral(name, id);
assembly.save(join(folder, "Statuses.dll"));

const project = fileURLToPath(new URL("enum-consumer", import.meta.url));
const settings = ["--artifacts-path", join(folder, "build"), "--disable-build-servers", `-p:StatusesFolder=${folder}`];
console.log(execFileSync("dotnet", ["run", "--project", project, ...settings], { encoding: "utf8" }).trim());

// The host is given bytes alone, so it must find Statuses.dll by itself.
const id = E.parameter(Types.int32, "id");
const describe = E.lambda(E.call(E.convert(id, status), Types.object.getMethod("ToString")), id);
const { bytes } = compile({ Describe: describe }, { assemblyName: "Reports", typeName: "Reports" });
const host = await DotnetHost.start({ folders: [folder] });
await host.load(bytes);
const method = new TypeUniverse({ references: [bytes] }).get("Reports").getMethod("Describe");
console.log(`The host says ${await host.invoke(method, 30)}`);
await host.close();
rmSync(folder, { recursive: true });
