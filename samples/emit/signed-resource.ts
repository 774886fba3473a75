// A signed assembly with an embedded resource, which a C# project references.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { AssemblyBuilder, Types } from "ilex";

const project = fileURLToPath(new URL("signed-consumer", import.meta.url));

// This key is only for the sample. `sn -k` makes your own.
const assembly = new AssemblyBuilder("Cards", { version: "1.0", keyPair: readFileSync(join(project, "sample.snk")) });
assembly.defineManifestResource("greeting.txt", "Season's greetings");
const card = assembly.defineType("Cards.Card", { static: true });
card.defineField("Resource", Types.string).setConstant("greeting.txt");
card.defineField("KeyToken", Types.string).setConstant(Buffer.from(assembly.publicKeyToken).toString("hex"));

const folder = mkdtempSync(join(tmpdir(), "cards-"));
assembly.save(join(folder, "Cards.dll"));
const settings = ["--artifacts-path", join(folder, "build"), "--disable-build-servers", `-p:CardsFolder=${folder}`];
console.log(execFileSync("dotnet", ["run", "--project", project, ...settings], { encoding: "utf8" }).trim());
rmSync(folder, { recursive: true });
