import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildFixtures, npm, root } from "./dotnet.ts";

export default function setUp() {
  const scratch = mkdtempSync(join(tmpdir(), "ilex-tests-"));
  process.env.ILEX_TEST_SCRATCH = scratch;
  // This builds the host too. Samples and installed-package tests run the built package, as users do.
  npm(["run", "build"], root);
  buildFixtures();
  return () => rmSync(scratch, { recursive: true, force: true });
}
