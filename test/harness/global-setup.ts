import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { builtHost } from "../../src/node/host/host-build.ts";
import { buildFixtures, npm, root } from "./dotnet.ts";

export default async function setUp() {
  const scratch = mkdtempSync(join(tmpdir(), "ilex-tests-"));
  process.env.ILEX_TEST_SCRATCH = scratch;
  const host = builtHost();
  // Samples and installed-package tests run the built package, as users do.
  npm(["run", "build"], root);
  buildFixtures();
  await host;
  return () => rmSync(scratch, { recursive: true, force: true });
}
