import { printable } from "../support/text.ts";

/** A declaration's `=` comes before its lambda's `=>`, and a lone lambda has none there. */
export function holdsDeclarations(text: string, fileName: string): boolean {
  const code = text.replace(/\/\/[^\r\n]*|\/\*[\s\S]*?(\*\/|$)/g, "");
  const arrow = code.indexOf("=>");
  return arrow < 0 ? /\.cs$/i.test(fileName) : /[=;]/.test(code.slice(0, arrow));
}

/** Printed lambdas as declarations, each under its remarks. */
export function asLambdaFile(printed: readonly { name: string; csharp: string }[]): string {
  return printed
    .map(({ name, csharp }) => `${csharp.replace(/^(\/\/.*\n)*/, (remarks) => `${remarks}var ${printable(name)} = `)};`)
    .join("\n\n");
}
