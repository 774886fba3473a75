import * as nodeModule from "node:module";
import { basename, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { LambdaExpression } from "../expressions/nodes/lambda.ts";
import * as ilex from "../index.ts";
import { IlexError } from "../support/errors.ts";
import type * as Hooks from "./module-hooks.ts";

/** Runs a module, and takes the lambdas that it exports, singly or in a default record, Map or array. */
export async function lambdasOfModule(path: string, defaultName: string): Promise<Map<string, LambdaExpression>> {
  // Nodes are told apart by class, so the module must get this very copy of Ilex, wherever it is.
  Reflect.set(globalThis, Symbol.for("ilex"), ilex);
  const source = `export const { ${Object.keys(ilex).join(", ")} } = globalThis[Symbol.for("ilex")];`;
  const data: Hooks.IlexUrls = {
    entry: new URL("../index.js", import.meta.url).href,
    loaded: `data:text/javascript,${encodeURIComponent(source)}`,
  };
  await installHooks(data);
  const { default: main, ...named } = await load(path);
  const entries = [...entriesOf(main, defaultName), ...Object.entries(named)];
  const foreign = entries.find(
    ([, value]) => !(value instanceof LambdaExpression) && Object(value).nodeType === "Lambda",
  );
  if (foreign)
    throw new IlexError(`In ${path}, ${foreign[0]} was made by another copy of Ilex. Import that as "ilex".`);
  return new Map(entries.filter((entry): entry is [string, LambdaExpression] => entry[1] instanceof LambdaExpression));
}

/** From Node 25, `register` is deprecated. */
async function installHooks(data: Hooks.IlexUrls): Promise<void> {
  const url = new URL("module-hooks.js", import.meta.url);
  if (Number.parseInt(process.versions.node, 10) < 25) return nodeModule.register(url, { data });
  const hooks: typeof Hooks = await import(url.href);
  hooks.initialize(data);
  Reflect.get(nodeModule, "registerHooks")(hooks.inThreadHooks);
}

function entriesOf(main: unknown, defaultName: string): [string, unknown][] {
  if (Array.isArray(main)) return main.map((each, index) => [each?.name || `${defaultName}${index}`, each]);
  if (Object(main).nodeType === "Lambda") return [[Object(main).name || defaultName, main]];
  return main instanceof Map ? [...main] : Object.entries(main ?? {});
}

async function load(path: string): Promise<Record<string, unknown>> {
  process.setSourceMapsEnabled(true);
  const url = pathToFileURL(resolve(path)).href;
  try {
    return await import(url);
  } catch (cause) {
    const line = cause instanceof Error ? cause.stack?.split(`${basename(path)}:`)[1]?.match(/^\d+/) : undefined;
    throw new IlexError(`${path}${line ? `:${line}` : ""}: ${cause instanceof Error ? cause.message : cause}`, {
      cause,
    });
  }
}
