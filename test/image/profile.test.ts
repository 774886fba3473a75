import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { compile, fromJson, parseLambda, toJson } from "ilex";
import { expect, test } from "vitest";
import { caseOf, tapes } from "../fuzz/generator.ts";
import { execute, modelsPath, root, scratch } from "../harness/dotnet.ts";
import { types } from "../harness/oracle.ts";
import { corpus } from "../syntax/csharp-judge.ts";

// Node's permissions stand in for a machine without .NET: the package can read only its own files and the input.
const program = `
  import { readFileSync } from "node:fs";
  import { compile, fromJson, parseLambda, TypeUniverse } from "${pathToFileURL(join(root, "dist", "index.js"))}";
  const { texts, trees, models } = JSON.parse(readFileSync(new URL("input.json", import.meta.url), "utf8"));
  const types = new TypeUniverse({ references: [models] });
  const options = { types, usings: ["Models", "System.Text"], trusted: true };
  const lambdas = [...texts.map((text) => parseLambda(text, options)), ...trees.map((tree) => fromJson(tree, { types }))];
  console.log(Buffer.from(compile(lambdas).bytes).toString("base64"));`;

test("with no SDK in reach, the built package writes the bytes that the SDK's reference pack gives", () => {
  const folder = scratch();
  const texts = [...corpus("expressions"), ...corpus("statements")];
  const trees = fc.sample(tapes, { seed: 10, numRuns: 100 }).map((tape) => toJson(caseOf(tape).lambda));
  writeFileSync(join(folder, "input.json"), JSON.stringify({ texts, trees, models: modelsPath }));
  writeFileSync(join(folder, "program.mjs"), program);
  const permission = process.allowedNodeEnvironmentFlags.has("--permission")
    ? "--permission"
    : "--experimental-permission";
  const readable = [folder, root].map((each) => `--allow-fs-read=${join(each, "*")}`);
  const fromProfile = execute(process.execPath, [permission, ...readable, join(folder, "program.mjs")]).trim();

  const options = { types, usings: ["Models", "System.Text"], trusted: true };
  const { bytes } = compile([
    ...texts.map((text) => parseLambda(text, options)),
    ...trees.map((tree) => fromJson(tree, { types })),
  ]);
  expect(Buffer.from(fromProfile, "base64").equals(bytes)).toBe(true);
});
