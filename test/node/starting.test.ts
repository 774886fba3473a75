import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { findRuntime, findSdk, installedSdk } from "../../src/node/system/dotnet.ts";
import { root, scratch } from "../harness/dotnet.ts";

const { executable } = installedSdk();

function run(args, { env, input = "" }) {
  const options = { cwd: scratch(), env: { ...process.env, ...env }, input, encoding: "utf8" } as const;
  const { stdout, stderr } = spawnSync(process.execPath, [join(root, "dist/ilex.cjs"), "run", ...args], options);
  return stdout + stderr;
}

test("running needs only the runtime, builds nothing, and does without TMPDIR", () => {
  const [runtime, cache] = [scratch(), scratch()];
  copyFileSync(executable, join(runtime, "dotnet"));
  for (const part of ["host", "shared"]) symlinkSync(join(dirname(executable), part), join(runtime, part));
  const env = { DOTNET_ROOT: runtime, ILEX_CACHE: cache, TMPDIR: "absent", VERSION: "latest" };
  const text = "() => Console.In.ReadToEnd() + Environment.ProcessPath";
  expect(run([text], { env, input: "a\n" })).toBe(`a\n${join(runtime, "dotnet")}\n`);
  expect(readdirSync(cache)).toEqual([]);
});

test("a TMPDIR may be too long for a socket", () => {
  const TMPDIR = join(scratch(), "x".repeat(120));
  mkdirSync(TMPDIR);
  expect(run(["() => 1"], { env: { TMPDIR } })).toBe("1\n");
});

test("a version manager's shim leads to .NET", () => {
  const PATH = scratch();
  writeFileSync(join(PATH, "dotnet"), `#!/bin/sh\nexec "${executable}" "$@"\n`, { mode: 0o755 });
  expect([findRuntime({ PATH }, []).executable, findSdk({ PATH }, []).executable]).toEqual([executable, executable]);
});

test.each([
  [["9.0.300", "10.0.99", "10.0.100-rc.2", "10.0.100", "11.0.100"], "10.0.100"],
  [["9.0.300", "11.0.100-preview.9", "11.0.100-preview.10"], "11.0.100-preview.10"],
])("of the SDKs %j, %s is used", (versions, wanted) => {
  const DOTNET_ROOT = scratch();
  writeFileSync(join(DOTNET_ROOT, "dotnet"), "");
  for (const version of versions) mkdirSync(join(DOTNET_ROOT, "sdk", version, "Sdks"), { recursive: true });
  expect(findSdk({ DOTNET_ROOT }, []).version).toBe(wanted);
});
