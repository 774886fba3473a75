import { printable } from "../support/text.ts";

/** Printed lambdas as declarations, each under its remarks. */
export function asLambdaFile(printed: readonly { name: string; csharp: string }[]): string {
  return printed
    .map(({ name, csharp }) => `${csharp.replace(/^(\/\/.*\n)*/, (remarks) => `${remarks}var ${printable(name)} = `)};`)
    .join("\n\n");
}
