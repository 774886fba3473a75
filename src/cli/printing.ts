import { toCSharp } from "../listing/csharp/to-csharp.ts";
import { asLambdaFile } from "../listing/lambda-files.ts";
import { type InputOptions, readInput } from "./input.ts";
import { print } from "./terminal.ts";
import { jsonText } from "./values.ts";

/** Prints a lone lambda as it is, and several as a lambda file. Returns the exit code. */
export async function printCSharp(input: string, options: InputOptions): Promise<number> {
  const { lambdas } = await readInput(input, options);
  const printed = [...lambdas].map(([name, lambda]) => ({ name, csharp: toCSharp(lambda) }));
  const [only, other] = printed;
  print(options.json ? jsonText(printed) : only && !other ? only.csharp : asLambdaFile(printed));
  return 0;
}
