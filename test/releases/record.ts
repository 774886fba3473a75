// tsx test/releases/record.ts <release> <its built checkout>: fills in a release's fixtures by running that release.
// Do this once, when the release is made. After that, its folder never changes.
import { copyFileSync, cpSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { dotnetSurface } from "./dotnet-surface.ts";
import { fixtureOf, Installation, readFixture } from "./installation.ts";

const [release, checkout] = process.argv.slice(2);
const installation = new Installation(release, resolve(checkout));
installation.typeCheck();
copyFileSync(join(checkout, "docs", "api.txt"), fixtureOf(release, "api.txt"));
writeFileSync(fixtureOf(release, "dotnet-api.txt"), dotnetSurface(installation.buildDotnet()));

for (const command of [
  ["node", "trees.js", "--store"],
  ["dotnet", "--store"],
]) {
  const { status, stderr } = installation.run({ command });
  if (status !== 0) throw new Error(stderr);
}
cpSync(join(installation.folder, "stored"), fixtureOf(release, "stored"), { recursive: true });

/** Stack traces, wording and the size of the output are free to change. */
const promised = (key, value) => (["stack", "message", "bytes"].includes(key) ? undefined : value);

const calls = JSON.parse(readFixture(release, "calls.json")).map((call) => {
  const { status, lines, stderr } = installation.run(call);
  if (status !== (call.status ?? 0)) throw new Error(`${call.command.join(" ")} exited with ${status}:\n${stderr}`);
  // A call says what it promises: its lines, its JSON, or only its status.
  return {
    ...call,
    ...("lines" in call && { lines }),
    ...("json" in call && { json: JSON.parse(lines.join(""), promised) }),
  };
});
writeFileSync(fixtureOf(release, "calls.json"), `${JSON.stringify(calls, null, 2)}\n`);
