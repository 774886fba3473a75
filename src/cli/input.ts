import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Target } from "../emit/target.ts";
import { fromJson } from "../expressions/json/tree-json.ts";
import type { LambdaExpression } from "../expressions/nodes/lambda.ts";
import { readAllInput } from "../node/system/blocking-io.ts";
import { fileError, readBytes } from "../node/system/files.ts";
import { decodeText } from "../support/decode-text.ts";
import { FormatError, IlexError } from "../support/errors.ts";
import { didYouMean } from "../support/near-matches.ts";
import { freeNames, parseLambda, parseLambdaFile } from "../syntax/parse.ts";
import { startsWithDeclaration } from "../syntax/parsing/parser.ts";
import { SourceError } from "../syntax/source.ts";
import { TypeUniverse } from "../types/universe.ts";
import { lambdasOfModule } from "./modules.ts";
import { UsageError } from "./terminal.ts";

export interface InputOptions {
  readonly name?: string;
  readonly reference?: readonly string[];
  readonly package?: readonly string[];
  readonly target?: string;
  readonly debug?: boolean;
  readonly readOnly?: boolean;
  readonly checked?: boolean;
  readonly ignoreCase?: boolean;
  readonly json?: boolean;
}

export interface Input {
  readonly lambdas: ReadonlyMap<string, LambdaExpression>;
  /** The C# that they came from, if they did. */
  readonly text?: string;
}

const defaultName = "Lambda";
const modulePath = /\.[cm]?[jt]s$/i;
/** As rules.txt or ./rules. Such a word could be a formula too, and is tried as one first. */
const likelyPath = /^[\p{L}\d_ .:~\\/-]*\.[a-z][a-z\d]*$|^[.~]*[\\/]\S+$/u;
export const isAssemblyPath = (input: string) => /\.(dll|exe)$/i.test(input) && !input.includes("=>");

/** Reads INPUT. `--name` picks one of several lambdas, or names a lone one that has no name. */
export async function readInput(input: string, options: InputOptions): Promise<Input> {
  const { lambdas, text } = await readAll(input, options);
  const { name } = options;
  if (lambdas.size === 0) throw new IlexError(`${input} holds no lambdas.`);
  const chosen = name === undefined ? undefined : lambdas.get(name);
  if (name !== undefined && !chosen)
    throw new UsageError(
      `${input} has no lambda named ${name}.${didYouMean(name, lambdas.keys()) || ` It has ${namesOf(lambdas)}.`}`,
    );
  return {
    lambdas: name !== undefined && chosen ? new Map([[name, chosen]]) : lambdas,
    ...(text === undefined ? {} : { text }),
  };
}

export function onlyLambda({ lambdas }: Input): [string, LambdaExpression] {
  const [only, other] = lambdas;
  if (only && !other) return only;
  throw new UsageError(`There are several lambdas. Choose one with --name: ${namesOf(lambdas)}.`);
}

function namesOf(lambdas: Input["lambdas"]): string {
  return [...[...lambdas.keys()].slice(0, 20), ...(lambdas.size > 20 ? ["..."] : [])].join(", ");
}

async function readAll(input: string, options: InputOptions): Promise<Input> {
  if (input === "-") return fromText(standardInput(), "<stdin>", options);
  const isPath = (modulePath.test(input) || /\.(cs|json|dll)$/i.test(input)) && !input.includes("=>");
  try {
    if (!isPath && !existsSync(input)) return fromText(input, "<text>", options);
  } catch (error) {
    if (!(error instanceof SourceError && likelyPath.test(input))) throw error;
  }
  if (isAssemblyPath(input)) throw new UsageError(`${input} is an assembly. Only ilex il and ilex verify read those.`);
  const bytes = readBytes(input);
  if (!modulePath.test(input))
    return fromText(decodeText(bytes, input), options.debug ? resolve(input) : input, options);
  refuseTextOptions(input, options);
  return { lambdas: await lambdasOfModule(input, options.name ?? defaultName) };
}

function refuseTextOptions(input: string, { readOnly, checked, ignoreCase }: InputOptions): void {
  if (readOnly || checked || ignoreCase)
    throw new UsageError(`--read-only, --checked and --ignore-case are for C# text, and ${input} holds trees.`);
}

function standardInput(): string {
  let bytes: Uint8Array;
  try {
    bytes = readAllInput();
  } catch (error) {
    throw fileError("read", "standard input", error);
  }
  return decodeText(bytes, "Standard input");
}

function textOptionsOf(fileName: string, given: InputOptions) {
  const { reference = [], target, debug = false, readOnly = false, checked = false, ignoreCase = false } = given;
  const types = new TypeUniverse({ references: reference, packages: given.package ?? [] });
  return {
    types,
    fileName,
    debug,
    readOnly,
    checked,
    ignoreCase,
    trusted: true,
    target: new Target(target).addLibraries(types.references),
  };
}

/** The names that a formula needs to be given. It is its text, or `-` for standard input. */
export function readFreeNames(formula: string, options: InputOptions): string[] {
  const [text, fileName] = formula === "-" ? [standardInput(), "<stdin>"] : [formula, "<text>"];
  return freeNames(text, textOptionsOf(fileName, options));
}

function fromText(text: string, fileName: string, given: InputOptions): Input {
  const { name } = given;
  const options = textOptionsOf(fileName, given);
  if (/\.json$/i.test(fileName) || text.trimStart().startsWith("{")) {
    refuseTextOptions(fileName, given);
    const tree = fromJson(text, options);
    if (tree.kind !== "lambda") throw new FormatError(`${fileName} holds a ${tree.nodeType} node, not a lambda.`);
    return { lambdas: new Map([[name ?? (tree.name || defaultName), tree]]) };
  }
  return {
    text,
    lambdas: holdsDeclarations(text, fileName)
      ? parseLambdaFile(text, options)
      : new Map([[name ?? defaultName, parseOne(text, options)]]),
  };
}

/** The command is told no types, so a bare formula can use no names of its own. */
function parseOne(text: string, options: ReturnType<typeof textOptionsOf>): LambdaExpression {
  try {
    return parseLambda(text, options);
  } catch (error) {
    if (!(error instanceof SourceError) || text.includes("=>") || !error.message.includes("There is nothing named"))
      throw error;
    const hint = "To give a formula values, make it a lambda, as in (decimal price, int count) => price * count.";
    throw new SourceError(`${error.message}\n${hint}`, error.diagnostics);
  }
}

function holdsDeclarations(text: string, fileName: string): boolean {
  return startsWithDeclaration(text) ?? /\.cs$/i.test(fileName);
}
