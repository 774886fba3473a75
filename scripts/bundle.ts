// The last part of the build: the single files that are made from the sources.
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type BuildOptions, buildSync } from "esbuild";
import { runBundle } from "../src/cli/code-cache.ts";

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
const program = (contents: string) => ({ stdin: { contents, resolveDir: "." } });

// Ilex.dll embeds this, and hands it to Node to run.
buildSync({
  ...forNode,
  ...program('import { serveOnPipes } from "./src/node/service/serve-on-pipes.ts"; serveOnPipes(process.argv[2]);'),
  define: production,
  outfile: "dist/compiler-service.cjs",
});

// Ilex.V8.dll embeds this. It would not build if the service imported anything of Node's.
buildSync({
  ...forNode,
  entryPoints: ["src/service/embedded.ts"],
  platform: "browser",
  format: "iife",
  define: production,
  outfile: ".cache/dotnet/compiler-service.js",
});

// The command is one function in one file, which starts several times faster than hundreds of modules.
const bundle = pathToFileURL("dist/cli/bundle.txt");
const { outputFiles } = buildSync({
  ...forNode,
  entryPoints: ["src/cli/main.ts"],
  define: { ...production, "import.meta.url": "bundleUrl" },
  write: false,
});
const body = outputFiles?.[0]?.text.replace(/\bimport\(/g, "importModule(");
writeFileSync(bundle, `(function (require, bundleUrl, importModule) {\n${body}\n})\n`);

buildSync({
  ...forNode,
  ...program(`import { runBundle } from "./src/cli/code-cache.ts"; import { pathToFileURL } from "node:url";
    runBundle(pathToFileURL(__dirname + "/cli/bundle.txt"));`),
  banner: { js: "#!/usr/bin/env node" },
  outfile: "dist/ilex.cjs",
});
chmodSync("dist/ilex.cjs", 0o755);

// V8 makes bytecode only for the functions that run, so the cache is taken after a compile.
const [cache, folder] = [new URL(`${bundle}.cache`), mkdtempSync(join(tmpdir(), "ilex-"))];
rmSync(cache, { force: true });
process.argv.splice(
  2,
  Infinity,
  "compile",
  "(int[] a) => a.Sum(x => x > 0 ? Math.Sqrt(x) : 0)",
  "-o",
  join(folder, "Warm.dll"),
);
// What the build prints, `npm pack` would print beside the tarball's name.
process.stdout.write = () => true;
const script = runBundle(bundle);
process.on("exit", () => {
  writeFileSync(cache, script.createCachedData());
  rmSync(folder, { recursive: true });
});
