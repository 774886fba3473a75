import type { BuildOptions } from "esbuild";

/** How the page is built. `npm ci` or `npm run build` makes the profile. */
export const page = {
  entryPoints: ["playground/index.html", "playground/style.css", "playground/main.ts", "dist/net10.0.profile"],
  entryNames: "[name]",
  loader: { ".html": "copy", ".profile": "copy" },
  bundle: true,
  minify: true,
  keepNames: true,
  format: "esm",
  outdir: ".cache/playground",
} satisfies BuildOptions;
