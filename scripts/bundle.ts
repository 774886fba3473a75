// The second half of the build: the single files that are made from the sources.
import { chmodSync } from "node:fs";
import { type BuildOptions, buildSync } from "esbuild";

const forNode: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
};
const production = { "process.env.NODE_ENV": '"production"' };

// Ilex.dll embeds this, and hands it to Node to run.
buildSync({
  ...forNode,
  stdin: { contents: 'import { serve } from "./src/node/compiler-service.ts"; serve();', resolveDir: "." },
  define: { ...production, "import.meta.url": "undefined" },
  outfile: "dist/compiler-service.cjs",
});

// One file starts several times faster than hundreds. It finds the package's other files as dist/cli/main.js would.
buildSync({
  ...forNode,
  entryPoints: ["src/cli/main.ts"],
  banner: {
    js: '#!/usr/bin/env node\n"use strict";\nconst mainUrl = require("node:url").pathToFileURL(__dirname + "/cli/main.js");',
  },
  define: { ...production, "import.meta.url": "mainUrl" },
  outfile: "dist/ilex.cjs",
});
chmodSync("dist/ilex.cjs", 0o755);
