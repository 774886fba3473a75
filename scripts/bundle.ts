// The second half of the build: the single files that are made from the sources.
import { buildSync } from "esbuild";

// Ilex.dll embeds this, and hands it to Node to run.
buildSync({
  stdin: { contents: 'import { serve } from "./src/node/compiler-service.ts"; serve();', resolveDir: "." },
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  define: { "process.env.NODE_ENV": '"production"' },
  outfile: "dist/compiler-service.cjs",
});
