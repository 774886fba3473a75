// Needs a C toolchain: see .ci/run.
import { join } from "node:path";
import { expect, test } from "vitest";
import { dotnet, execute, root, scratch } from "../harness/dotnet.ts";

test("one publish saves the trees and makes a native program whose results are the interpreter's", () => {
  const folder = scratch();
  dotnet([
    "publish",
    join(root, "samples", "native-aot", "App"),
    "--artifacts-path",
    join(folder, "build"),
    "--output",
    join(folder, "out"),
  ]);
  const output = execute(join(folder, "out", "App"), []);
  console.log(output);
  const [interpreted, saved] = output.match(/sum .*/g);
  expect(saved).toBe(interpreted);
  expect(output).toContain("Can generate code: False");
  expect(output).toContain("Longest: holly");
});
