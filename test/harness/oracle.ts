// Holds Ilex against System.Linq.Expressions, in one host that a worker's tests share.
import assert from "node:assert/strict";
import { inspect } from "node:util";
import { compile, DotnetHost, Expression as E, TypeUniverse, verify } from "ilex";
import { valueFromJson } from "../../src/expressions/json/value-json.ts";
import { providedDocument } from "../../src/node/host/comparison.ts";
import "./check-passes.ts";
import { modelsPath } from "./dotnet.ts";

export const types = new TypeUniverse({ references: [modelsPath] });
export const T = (name) => types.get(name);

let started: Promise<DotnetHost> | undefined;
export function sharedHost() {
  started ??= DotnetHost.start({ timeout: 40_000 });
  return started;
}

export async function restartHost() {
  await (await started)?.close();
  started = undefined;
}

/** Compiles lambdas together, and checks the IL that was written. */
export function compileVerified(lambdas, options = {}, models = modelsPath) {
  const assembly = compile(lambdas, options);
  const { errors, methodCount } = verify(assembly, { references: [models], target: options.target, strict: true });
  assert.deepEqual(
    errors.map(({ message }) => message),
    [],
  );
  assert.ok(methodCount >= assembly.methods.length);
  return assembly;
}

/** As `host.compareAll`, with the IL verified. */
export async function compareAll(cases, options = {}) {
  const { methods } = compileVerified(new Map(cases.map(({ lambda }, index) => [`Case${index}`, lambda])), options);
  return (await sharedHost()).compareAll(cases.map((each, index) => ({ ...each, method: methods[index] })));
}

/** A call's value, or the name of its exception's class. */
export const resultOf = ({ value, exception }) => (exception ? exception.type.split(".").at(-1) : value);

/** Each compiler makes its own method for a nested lambda, so what such a delegate does is tested by calling it. */
export const agreesButForDelegates = ({ agrees, unjudged }) => agrees || unjudged?.reason === "a delegate";

export function disagreement(lambda, { rows }) {
  const row = rows.find((each) => !agreesButForDelegates(each)) ?? rows.find(({ agrees }) => !agrees);
  const show = (side) =>
    inspect(
      { result: side.exception ? String(side.exception) : side.value, arguments: side.arguments },
      { depth: 6, breakLength: 200 },
    );
  return (
    row &&
    `${inspect(row.difference ?? row.unjudged)}\nin ${lambda.debugView}\nfor ${inspect(row.arguments, { depth: 4, breakLength: 200 })}\nIlex: ${show(row.ilex)}\n.NET: ${show(row.dotnet)}`
  );
}

/** Asserts that Ilex and .NET agree on each row, and returns what they gave. */
export async function results(lambda, rows = [[]], options = {}) {
  const [comparison] = await compareAll([{ lambda, rows, ...options }]);
  assert.ok(comparison.agrees, disagreement(lambda, comparison));
  return comparison.rows.map(({ ilex }) => resultOf(ilex));
}

/** The agreed result of a tree that has no parameters. */
export async function evaluate(body, options = {}) {
  return (await results(E.lambda(body), [[]], options))[0];
}

/** What .NET makes of each tree, or of each hand-made document. */
export async function describeAll(trees, options = {}) {
  return (await sharedHost()).connection.run(async (session) => {
    await session.provide(T("Models.Person"));
    const requests = [];
    for (const tree of trees)
      requests.push({ tree: tree.format ? tree : await providedDocument(tree, session), ...options });
    const replies = await session.send("describe", { trees: requests });
    return replies.map((reply) => ({
      ...reply,
      text: valueFromJson(reply.text, {}),
      debugView: valueFromJson(reply.debugView, {}),
    }));
  });
}
