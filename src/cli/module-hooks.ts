// Node's loader hooks, through which the command imports a user's TypeScript.
import { readFile } from "node:fs/promises";
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import { transform } from "esbuild";

/** The package's entry point, and the module that stands in for it. */
export interface IlexUrls {
  readonly entry: string;
  readonly loaded: string;
}

let ilex: IlexUrls;

export const initialize: InitializeHook<IlexUrls> = (urls) => {
  ilex = urls;
};

/** TypeScript lets a `.ts` file be imported as `.js`, or with no extension. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  if (specifier === "ilex") return { url: ilex.loaded, shortCircuit: true };
  try {
    const found = await next(specifier, context);
    return found.url === ilex.entry ? { url: ilex.loaded } : found;
  } catch (error) {
    if (!specifier.startsWith(".")) throw error;
    return Promise.resolve(next(specifier.replace(/(?:\.(m?)js)?$/, ".$1ts"), context)).catch(() =>
      Promise.reject(error),
    );
  }
};

export const load: LoadHook = async (url, context, next) => {
  if (!/^file:.*\.m?ts$/.test(url)) return next(url, context);
  const sourcefile = fileURLToPath(url);
  const { code } = await transform(await readFile(sourcefile, "utf8"), {
    loader: "ts",
    target: "node20",
    sourcefile,
    sourcemap: "inline",
  });
  return { format: "module", source: code, shortCircuit: true };
};
