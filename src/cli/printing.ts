import { toCSharp } from "../listing/csharp/to-csharp.ts";
import { printable } from "../support/text.ts";
import { type InputOptions, readInput } from "./input.ts";
import { print } from "./terminal.ts";
import { jsonText } from "./values.ts";

/** Prints a lone lambda as it is, and several as a lambda file. Returns the exit code. */
export async function printCSharp(input: string, options: InputOptions): Promise<number> {
  const { lambdas } = await readInput(input, options);
  const printed = [...lambdas].map(([name, lambda]) => ({ name, csharp: toCSharp(lambda) }));
  const declarations = printed.map(({ name, csharp }) =>
    printed.length === 1
      ? csharp
      : `${csharp.replace(/^(\/\/.*\n)*/, (remarks) => `${remarks}var ${printable(name)} = `)};`,
  );
  print(options.json ? jsonText(printed) : declarations.join("\n\n"));
  return 0;
}
