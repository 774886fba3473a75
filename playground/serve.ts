// npm run playground -- [port]: builds the page into .cache/playground, and serves that to this machine alone.
import { context } from "esbuild";

const outdir = ".cache/playground";
const page = await context({
  entryPoints: ["playground/index.html", "playground/style.css", "playground/main.ts", "dist/net10.0.profile"],
  entryNames: "[name]",
  loader: { ".html": "copy", ".profile": "copy" },
  bundle: true,
  keepNames: true,
  format: "esm",
  outdir,
});
await page.rebuild();
const { port } = await page.serve({ host: "127.0.0.1", port: Number(process.argv[2] ?? 8000), servedir: outdir });
console.log(`http://127.0.0.1:${port}/`);
