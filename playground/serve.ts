// npm run playground -- [port]: builds the page, and serves it to this machine alone.
import { context } from "esbuild";
import { page } from "./page.ts";

const server = await context(page);
await server.rebuild();
const { port } = await server.serve({
  host: "127.0.0.1",
  port: Number(process.argv[2] ?? 8000),
  servedir: page.outdir,
});
console.log(`http://127.0.0.1:${port}/`);
