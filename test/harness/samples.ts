import { format } from "node:util";
import { AssemblyBuilder } from "ilex";
import { vi } from "vitest";

/** Runs a module in this process. Returns the lines that it and its .NET code printed, and the assemblies that it built. */
export async function runModule(path) {
  let output = "";
  const spies = [
    vi.spyOn(console, "log").mockImplementation((...args) => {
      output += `${format(...args)}\n`;
    }),
    vi.spyOn(process.stdout, "write").mockImplementation((text) => {
      output += text;
      return true;
    }),
    vi.spyOn(AssemblyBuilder.prototype, "build"),
  ];
  try {
    await import(path);
    return {
      lines: output.trimEnd().split(/\r?\n/),
      assemblies: spies[2].mock.results.filter(({ type }) => type === "return").map(({ value }) => value),
    };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}
