import { pathToFileURL } from "node:url";
import { test } from "vitest";
import { execute } from "../harness/dotnet.ts";
import { runExampleFrom } from "../harness/installing.ts";
import { sourceCopy } from "../harness/packing.ts";

test("from a git URL, the example runs", () => {
  const repository = sourceCopy();
  const git = (...args) =>
    execute("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], { cwd: repository });
  git("init", "--quiet");
  git("add", ".");
  git("commit", "--quiet", "--message", "Copy");
  runExampleFrom(`git+${pathToFileURL(repository)}`);
});
