// npm run playground:build -- [folder]: writes the page as static files, for any web server.
import { build } from "esbuild";
import { page } from "./page.ts";

const outdir = process.argv[2] ?? page.outdir;
await build({ ...page, outdir });
console.log(`Wrote the playground to ${outdir}.`);
