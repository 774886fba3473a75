// Builds and runs the C# program in Checks/, and writes the files that it reads.
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { AssemblyBuilder, Expression as E, OpCodes, Types, toJson } from "ilex";
import { tapes } from "../fuzz/generator.ts";
import { verdictsOf } from "../fuzz/verdict.ts";
import { dotnet, referencePack, root, scratch } from "../harness/dotnet.ts";
import { T } from "../harness/oracle.ts";
import { refused } from "../harness/refused-trees.ts";

const project = join(root, "test", "dotnet", "Checks");
const checksIn = (file) =>
  [...readFileSync(join(project, file), "utf8").matchAll(/public static void (\w+)\(\)/g)].map(([, name]) => name);

export const checks = readdirSync(project)
  .filter((file) => file.endsWith(".cs"))
  .flatMap(checksIn);

export function builtChecks() {
  const output = join(root, ".cache", "checks");
  dotnet(["build", project, "--artifacts-path", output]);
  return join(output, "bin", "Checks", "debug", "Checks.dll");
}

export async function inputsOfChecks({ seed, trees }) {
  const folder = scratch();
  const write = (name, text, mode = 0o644) => writeFileSync(join(folder, name), text, { mode });
  const linesOf = (lambdas) => lambdas.map((each) => toJson(each).replaceAll("\n", "")).join("\n");
  const verdicts = await verdictsOf(fc.sample(tapes, { seed, numRuns: trees }));
  const sound = verdicts.filter(({ judge }) => judge === "compile").map(({ lambda }) => lambda);
  // The checks make each lambda again from its parts, with a delegate type of their own.
  write("generated.jsonl", linesOf(sound.map(({ parameters, body }) => E.block([], [...parameters, body]))));
  write("refused.jsonl", linesOf(refused.map(([, lambda]) => lambda)));
  write("pack.txt", referencePack);

  const script = (name, text) => write(name, `#!/bin/sh\n${text}\n`, 0o755);
  script("node", "touch ran");
  script("silent", "exec sleep 600");
  script("wrapper", `echo Welcome; exec "${process.execPath}" "${join(root, "dist", "ilex.cjs")}" "$@"`);
  write("noisy.cjs", 'console.log("Welcome");');

  for (const [version, type, top] of [
    ["unsigned", Types.uint32, 4_000_000_000],
    ["signed", Types.int32, -1],
  ]) {
    const levels = new AssemblyBuilder("Levels");
    levels.defineEnum("Level", {}, type).defineLiteral("Top", top);
    levels.save(join(folder, version, "Levels.dll"));
  }
  const client = new AssemblyBuilder("Client");
  const make = client.defineType("Client").defineMethod("Make", { static: true }, T("Models.Person"));
  make.getILGenerator().emit(OpCodes.Newobj, T("Models.Person").getConstructor([])).emit(OpCodes.Ret);
  client.save(join(folder, "Client.dll"));
  return folder;
}

/** `args` are the engine, the way of loading, and the names of checks or suites if not all are wanted. */
export function runChecks(program, inputs, args) {
  const folder = scratch();
  cpSync(inputs, folder, { recursive: true });
  return { folder, outcomes: JSON.parse(dotnet([program, folder, ...args])) };
}
