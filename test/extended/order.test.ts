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

const concatenations = [
  ["(string b) => string.Concat(new string[] { }) + b", "x"],
  ['(string b) => b + "1" + b + "2" + b', "x1x2x"],
];

test.each([
  ["first", concatenations],
  ["last", concatenations.toReversed()],
])("a concatenation of one part, compiled %s in a process, does not change one of five", (_, cases) => {
  const program = `
    import { DotnetHost, parseLambda } from "./dist/index.js";
    const host = await DotnetHost.start();
    for (const text of process.argv.slice(1)) console.log(await (await host.compile(parseLambda(text)))("x"));
    await host.close();`;
  const args = ["--input-type=module", "--eval", program, ...cases.map(([text]) => text)];
  expect(execute(process.execPath, args, { cwd: root })).toBe(cases.map(([, value]) => `${value}\n`).join(""));
});
