import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  resolve: { alias: { ilex: fileURLToPath(new URL("src/index.ts", import.meta.url)) } },
  test: {
    // test/extended needs more than Node and the SDK, so only CI runs it.
    include: [mode === "extended" ? "test/extended/*.test.ts" : "test/**/*.test.ts"],
    exclude: mode === "extended" ? [] : ["test/extended/**"],
    globalSetup: ["test/harness/global-setup.ts", ...(mode === "extended" ? ["test/harness/extended-setup.ts"] : [])],
    setupFiles: "test/harness/setup.ts",
    // Files share a worker's loaded framework, and its one .NET host.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
}));
