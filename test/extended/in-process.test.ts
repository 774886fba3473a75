import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { execute, npm, root, scratch } from "../harness/dotnet.ts";
import { examplesIn } from "../harness/manual.ts";

test("node-api-dotnet calls a saved DLL, as the sample and the manual show", () => {
  const [app, sample] = [scratch(), join(root, "samples", "in-process")];
  const { ilex: _, ...dependencies } = JSON.parse(readFileSync(join(sample, "package.json"), "utf8")).dependencies;
  writeFileSync(join(app, "package.json"), JSON.stringify({ type: "module", dependencies }));
  npm(["install", "--prefer-offline", "--no-audit"], app);
  symlinkSync(root, join(app, "node_modules", "ilex"), "junction");
  const run = (code) => {
    writeFileSync(join(app, "main.js"), code);
    return execute(process.execPath, ["main.js"], { cwd: app, env: { ...process.env, FORCE_COLOR: undefined } }).trim();
  };

  expect(run(transformSync(readFileSync(join(sample, "main.ts"), "utf8"), { loader: "ts" }).code)).toBe("10 90");
  const example = examplesIn("js").find(({ code }) => code.includes("node-api-dotnet"));
  expect([run(example.code)]).toEqual(example.prints);
});
