// Gives the same texts to the C# compiler and to Ilex.
import assert from "node:assert/strict";
import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { compile, parseLambda, SourceError, TypeUniverse, verify } from "ilex";
import { lazy } from "../../src/support/collections.ts";
import { csc, dotnet, fixtures, modelsPath, scratch, tryCsc } from "../harness/dotnet.ts";

const runner = readFileSync(new URL("Runner.cs", import.meta.url), "utf8");
const usings = ["Models", "Features", "System.Text", "System.Collections.Immutable"];

/** Builds a C# file of this folder, unless it is built already. */
export function libraryOf(name, references = []) {
  const source = readFileSync(new URL(`${name}.cs`, import.meta.url), "utf8");
  const output = join(fixtures, `${name}.dll`);
  if (existsSync(output) && readFileSync(`${output}.cs`, "utf8") === source) return output;
  rmSync(output, { force: true });
  return csc(source, output, { references });
}

const references = lazy(() => [
  modelsPath,
  libraryOf("Features"),
  ...["Constructs", "Awaits"].map((name) => libraryOf(name, [modelsPath])),
]);
export const textOptions = lazy(() => ({ types: new TypeUniverse({ references: references() }), usings }));

/**
 * For each text, what each side makes of it: `rejected: why`, or the signature and the result of every call.
 * With `print`, the C# compiler gets what that makes of Ilex's tree, and not the text.
 */
export function judgeTexts(texts, optionsFor = (_text) => ({ trusted: true }), print?) {
  const [folder, options] = [scratch(), textOptions()];
  const verdicts = texts.map((text) => ({ text, ilex: "", csharp: "" }));
  const lambdas = new Map();
  for (const [index, verdict] of verdicts.entries()) {
    try {
      lambdas.set(`L${index}`, parseLambda(verdict.text, { ...options, ...optionsFor(verdict.text) }));
      if (print) verdict.text = print(lambdas.get(`L${index}`));
    } catch (error) {
      verdict.ilex = error instanceof SourceError ? `rejected: ${error.message}` : `crashed: ${error.stack}`;
    }
  }
  const assembly = compileAll(lambdas, verdicts);
  assert.deepEqual(verify(assembly, { references: references() }).errors, []);
  assembly.save(join(folder, "Lambdas.dll"));
  const program = buildAccepted(verdicts, folder);
  for (const each of references()) copyFileSync(each, join(folder, basename(each)));
  for (const line of dotnet([program, join(folder, "Lambdas.dll")])
    .trim()
    .split("\n")) {
    const [name, ilex, csharp] = JSON.parse(line);
    Object.assign(verdicts[name.slice(1)], { ilex, csharp });
  }
  return verdicts;
}

/** A tree that does not compile is a crash, and must not hide what the others do. */
function compileAll(lambdas, verdicts) {
  try {
    return compile(lambdas);
  } catch {
    for (const [name, lambda] of lambdas) {
      try {
        compile(lambda);
      } catch (error) {
        verdicts[name.slice(1)].ilex = `crashed: ${error.stack}`;
        lambdas.delete(name);
      }
    }
    return compile(lambdas);
  }
}

/** The compiler stops after the stage that finds errors, so it runs again without those files until none is left. */
function buildAccepted(verdicts, folder) {
  const program = join(folder, "Runner.dll");
  const header = usings.map((each) => `using ${each};`).join(" ");
  const fileOf = (index) => join(folder, `L${index}.cs`);
  for (const [index, { text }] of verdicts.entries())
    writeFileSync(
      fileOf(index),
      `${header} class L${index} { public static Delegate Get() { var f = ${text}\n; return f; } }`,
    );
  for (;;) {
    const files = verdicts.flatMap(({ csharp }, index) => (csharp ? [] : fileOf(index)));
    writeFileSync(join(folder, "files.rsp"), files.map((file) => `"${file}"`).join("\n"));
    const flags = ["-warn:0", `@${join(folder, "files.rsp")}`];
    const { status, stdout } = tryCsc(runner, program, { references: references(), program: true, flags });
    if (status === 0) return program;
    const errors = [...stdout.matchAll(/L(\d+)\.cs\(.*?\): error (.*)/g)];
    if (errors.length === 0) throw new Error(stdout);
    for (const [, index, message] of errors) verdicts[index].csharp ||= `rejected: ${message}`;
  }
}

export const isRejected = (verdict) => verdict.startsWith("rejected");

export const differences = (verdicts) =>
  verdicts.filter(({ ilex, csharp }) => (isRejected(ilex) ? !isRejected(csharp) : ilex !== csharp || !ilex));

/** A text to a line. ⏎ stands for a line break within one. */
export const corpus = (name) =>
  readFileSync(new URL(`corpus/${name}.txt`, import.meta.url), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.replaceAll("⏎", "\n"));
