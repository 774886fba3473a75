import { execFile } from "node:child_process";
import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { root, scratch } from "../harness/dotnet.ts";

test("two processes that build the host at once both succeed, a damaged cache heals, and it is private", async () => {
  const cache = join(scratch(), "mon cache é");
  const command = [join(root, "dist/ilex.cjs"), "run", "(int x) => x * x", "12"];
  const square = async () =>
    (await promisify(execFile)(process.execPath, command, { env: { ...process.env, ILEX_CACHE: cache } })).stdout;
  expect(await Promise.all([square(), square()])).toEqual(["144\n", "144\n"]);
  const [entry, ...others] = readdirSync(cache);
  expect([others, statSync(cache).mode & 0o77]).toEqual([[], 0]);
  rmSync(join(cache, entry, "Ilex.dll"));
  expect(await square()).toBe("144\n");
});
