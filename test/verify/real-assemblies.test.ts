import { verify } from "ilex";
import { expect, test } from "vitest";
import { compilerFolder, dllsIn, runtimeFolder } from "../harness/dotnet.ts";

test.each([
  ["the shared runtime", runtimeFolder],
  ["the C# compiler", compilerFolder],
])("every method of %s is accepted, strictly", (_, folder) => {
  const results = dllsIn(folder).map((path) => verify(path, { strict: true }));
  expect(results.flatMap(({ errors }) => errors.map(({ message }) => message)).slice(0, 3)).toEqual([]);
  expect(results.reduce((sum, { methodCount }) => sum + methodCount, 0)).toBeGreaterThan(50_000);
});
