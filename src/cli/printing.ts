import { toCSharp } from "../listing/csharp/to-csharp.ts";
import { asLambdaFile } from "../listing/lambda-files.ts";
import { type InputOptions, readFreeNames, readInput } from "./input.ts";
import { harmless, print } from "./terminal.ts";
import { jsonText } from "./values.ts";

// The verbs that only show what their input is.

/** Prints a lone lambda as it is, and several as a lambda file. Returns the exit code. */
export async function printCSharp(input: string, options: InputOptions): Promise<number> {
  const { lambdas } = await readInput(input, options);
  const printed = [...lambdas].map(([name, lambda]) => ({ name, csharp: toCSharp(lambda) }));
  const [only, other] = printed;
  print(options.json ? jsonText(printed) : only && !other ? only.csharp : asLambdaFile(printed));
  return 0;
}

export function printFreeNames(formula: string, options: InputOptions): void {
  const names = readFreeNames(formula, options);
  for (const line of options.json ? [jsonText({ names })] : names.map(harmless)) print(line);
}
