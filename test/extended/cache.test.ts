// Ilex's own use of the SDK, in surroundings that would break a project.
import { execFile } from "node:child_process";
import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { root, scratch } from "../harness/dotnet.ts";

test("two processes restore at once, whatever is around the cache; a damaged cache heals, and it is private", async () => {
  const above = scratch();
  const broken = ["Directory.Build.props", "Directory.Build.targets", "Directory.Packages.props", "nuget.config"];
  for (const file of broken) writeFileSync(join(above, file), "<broken");
  writeFileSync(join(above, "Directory.Build.rsp"), "--no-such-switch");
  writeFileSync(join(above, "global.json"), '{ "sdk": { "version": "3.1.100" } }');
  const cache = join(above, "mon cache é");
  const variables = { VERSION: "latest", TargetFrameworks: "net1", MSBuildSDKsPath: above, TMPDIR: "absent" };
  const options = { cwd: scratch(), env: { ...process.env, ...variables, ILEX_CACHE: cache } };
  const command = [join(root, "dist/ilex.cjs"), "il", "(string s) => s.Split(',')", "--target", "netstandard2.0"];
  const listing = async () => (await promisify(execFile)(process.execPath, command, options)).stdout;
  const wanted = expect.stringContaining("Split(System.Char[])");

  expect(await Promise.all([listing(), listing()])).toEqual([wanted, wanted]);
  const [entry, ...others] = readdirSync(cache);
  expect([others, statSync(cache).mode & 0o77]).toEqual([[], 0]);
  rmSync(join(cache, entry, "mscorlib.dll"));
  expect(await listing()).toEqual(wanted);
});
