import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root, scratch } from "../harness/dotnet.ts";

const collate = 'string.Compare("a", "B", StringComparison.InvariantCulture)';
const german = '1234.5.ToString("N1", new System.Globalization.CultureInfo("de-DE"))';

function printed(body, variables) {
  const env = { ...process.env, DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: undefined, ...variables };
  const args = [join(root, "dist/ilex.cjs"), "run", `() => { ${body} }`];
  const { stdout, stderr } = spawnSync(process.execPath, args, { env, encoding: "utf8" });
  return (stdout + stderr).trim();
}

test("the host has ICU, and the invariant culture whatever the user's is", () => {
  const body = `return $"{${collate}} {${german}} {1.5} {"i".ToUpper()} {Task.Run(() => 2.5.ToString()).Result}";`;
  expect(printed(body, { LANG: "tr_TR.UTF-8", LC_ALL: "tr_TR.UTF-8" })).toBe("-1 1.234,5 1.5 I 2.5");
});

/** All of ICU needs its data, and the loader gives up on a library whose first file on the path is empty. */
function hidingIcu() {
  const folder = scratch();
  for (const suffix of ["", ...Array.from({ length: 100 }, (_, index) => `.${50 + index}`)])
    writeFileSync(join(folder, `libicudata.so${suffix}`), "");
  return { LD_LIBRARY_PATH: folder };
}

test.each([
  ["where it is turned off", () => ({ DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: "1" })],
  // Other systems come with ICU.
  ...(process.platform === "linux" ? [["where it cannot be loaded", hidingIcu]] : []),
])("the host runs without ICU %s, and refuses other cultures", (_, variables) => {
  const body = `Console.WriteLine(${collate}); return ${german};`;
  expect(printed(body, variables())).toMatch(/^31\nSystem.Globalization.CultureNotFoundException/);
});
