import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { ilex: fileURLToPath(new URL("src/index.ts", import.meta.url)) } },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/harness/global-setup.ts",
    // Files share a worker's loaded framework, and its one .NET host.
    isolate: false,
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
