// Node's loader hooks, through which the command imports a user's TypeScript. Older Nodes run the exported ones on a
// thread of their own, and newer ones want `inThreadHooks`.
import { readFileSync, statSync } from "node:fs";
import type {
  InitializeHook,
  LoadFnOutput,
  LoadHook,
  LoadHookContext,
  ResolveFnOutput,
  ResolveHook,
  ResolveHookContext,
} from "node:module";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";

/** The package's entry point, and the module that stands in for it. */
export interface IlexUrls {
  readonly entry: string;
  readonly loaded: string;
}

let ilex: IlexUrls;

export const initialize: InitializeHook<IlexUrls> = (urls) => {
  ilex = urls;
};

const ownCopy = () => ({ url: ilex.loaded, shortCircuit: true });
const orOwnCopy = (found: ResolveFnOutput) => (found.url === ilex.entry ? ownCopy() : found);

/** TypeScript lets a `.ts` file be imported as `.js`, or with no extension. */
function inTypeScript(specifier: string, parentUrl: string | undefined): string {
  if (!specifier.startsWith(".") || !parentUrl?.startsWith("file:")) return specifier;
  const source = specifier.replace(/(?:\.(m?)js)?$/, ".$1ts");
  const isFile = (path: string) => statSync(new URL(path, parentUrl), { throwIfNoEntry: false })?.isFile();
  return !isFile(specifier) && isFile(source) ? source : specifier;
}

function transpiled(url: string): LoadFnOutput | undefined {
  if (!/^file:.*\.m?ts$/.test(url)) return undefined;
  const sourcefile = fileURLToPath(url);
  const options = { loader: "ts", target: "node20", sourcefile, sourcemap: "inline" } as const;
  return {
    format: "module",
    source: transformSync(readFileSync(sourcefile, "utf8"), options).code,
    shortCircuit: true,
  };
}

export const resolve: ResolveHook = async (specifier, context, next) =>
  specifier === "ilex" ? ownCopy() : orOwnCopy(await next(inTypeScript(specifier, context.parentURL), context));

export const load: LoadHook = (url, context, next) => transpiled(url) ?? next(url, context);

type InThread<Context, Output> = (
  input: string,
  context: Context,
  next: (input: string, context: Context) => Output,
) => Output;

export const inThreadHooks: {
  resolve: InThread<ResolveHookContext, ResolveFnOutput>;
  load: InThread<LoadHookContext, LoadFnOutput>;
} = {
  resolve(specifier, context, next) {
    // These see `require` too, which cannot load the stand-in.
    if (![...context.conditions].includes("import")) return next(specifier, context);
    return specifier === "ilex" ? ownCopy() : orOwnCopy(next(inTypeScript(specifier, context.parentURL), context));
  },
  load: (url, context, next) => transpiled(url) ?? next(url, context),
};
