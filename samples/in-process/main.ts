// Calls a saved DLL inside Node's own process, through node-api-dotnet. Run `npm install` here, and then `npx tsx main.ts`.
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compile, parseLambda } from "ilex";

interface Dotnet {
  load(path: string): void;
  /** It is there once the DLL is loaded. */
  Acme: { Rules: { Total(price: number, count: number): number } };
}

const folder = mkdtempSync(join(tmpdir(), "rules-"));
const path = join(folder, "Rules.dll");
const Total = parseLambda("(double price, int count) => count >= 10 ? price * count * 0.9 : price * count");
compile({ Total }, { assemblyName: "Rules", typeName: "Acme.Rules" }).save(path);

const dotnet: Dotnet = createRequire(import.meta.url)("node-api-dotnet/net10.0");
dotnet.load(path);
console.log(dotnet.Acme.Rules.Total(2.5, 4), dotnet.Acme.Rules.Total(2.5, 40));

// Windows keeps a loaded DLL locked.
if (process.platform !== "win32") rmSync(folder, { recursive: true });
