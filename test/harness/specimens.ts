// Lambdas over the types of test/fixtures/Specimens.
import { join } from "node:path";
import { compile, parseLambda, TypeUniverse } from "ilex";
import { fixtures } from "./dotnet.ts";
import { sharedHost } from "./oracle.ts";

export const specimens = new TypeUniverse({ references: [join(fixtures, "Specimens.dll")] });

const usings = ["Specimens", "System.Text", "System.Text.Json", "System.Collections.Immutable", "System.Globalization"];
export const parse = (text) => parseLambda(text, { types: specimens, trusted: true, usings });

/** Compiles the text, and calls it once. */
export const run = async (text, ...args) => (await (await sharedHost()).compile(parse(text)))(...args);

/** Compares Ilex's code for one lambda with .NET's for another. */
export const contrast = async (ours, theirs, rows, options = {}) =>
  (await sharedHost()).compare(parse(theirs), rows, { ...options, method: compile([parse(ours)]).methods[0] });

/** For each of the named cases of Cases.Side, the row that compares its two sides. */
export async function sidesOf(names) {
  const [ours, theirs] = [true, false].map((side) => `(string name) => Cases.Side(name, ${side})`);
  const { rows } = await contrast(
    ours,
    theirs,
    names.map((name) => [name]),
  );
  return new Map(names.map((name, index) => [name, rows[index]]));
}
