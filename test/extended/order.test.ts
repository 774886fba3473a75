import { join } from "node:path";
import { expect, test } from "vitest";
import { execute, root } from "../harness/dotnet.ts";

const script = join(root, "test", "fuzz", "compile-in-order.ts");

test("thousands of trees and texts compile to the same bytes in two orders, in two processes", () => {
  const [first, second] = ["1", "2"].map((seed) =>
    JSON.parse(execute(process.execPath, ["--import", "tsx", script, seed], { cwd: root })),
  );
  expect(first.filter(([name], index) => name === second[index][0]).length).toBeLessThan(20);
  expect(first.filter(([, outcome]) => outcome.startsWith("bytes ")).length).toBeGreaterThan(2500);
  const others = new Map(second);
  expect(first.filter(([name, outcome]) => others.get(name) !== outcome)).toEqual([]);
});
