import * as nodeModule from "node:module";
import { basename, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { LambdaExpression } from "../expressions/nodes/lambda.ts";
import * as ilex from "../index.ts";
import { IlexError } from "../support/errors.ts";

/** Runs a module, and takes the lambdas that it exports, singly or in a default record or Map. */
export async function lambdasOfModule(path: string, defaultName: string): Promise<Map<string, LambdaExpression>> {
  // Nodes are told apart by class, so the module must get this very copy of Ilex, wherever it is.
  Reflect.set(globalThis, Symbol.for("ilex"), ilex);
  const source = `export const { ${Object.keys(ilex).join(", ")} } = globalThis[Symbol.for("ilex")];`;
  nodeModule.register(new URL("module-hooks.js", import.meta.url), {
    data: `data:text/javascript,${encodeURIComponent(source)}`,
  });
  const { default: main, ...named } = await load(path);
  const defaults =
    main instanceof LambdaExpression
      ? [[main.name || defaultName, main]]
      : main instanceof Map
        ? [...main]
        : Object.entries(main ?? {});
  return new Map(
    [...defaults, ...Object.entries(named)].filter(
      (entry): entry is [string, LambdaExpression] => entry[1] instanceof LambdaExpression,
    ),
  );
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
