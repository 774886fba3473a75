// Programs of each release, and what it stored, against today's build.
import { beforeAll, describe, expect, test } from "vitest";
import { root } from "../harness/dotnet.ts";
import { dotnetSurface } from "../releases/dotnet-surface.ts";
import { Installation, readFixture, releases } from "../releases/installation.ts";
import { lossesOf } from "../releases/surface.ts";

describe.each(releases)("release %s", (release) => {
  const installation = new Installation(release, root);
  let library = "";
  beforeAll(() => {
    library = installation.buildDotnet();
  });

  test("the .NET library has lost nothing", () => {
    expect(lossesOf(readFixture(release, "dotnet-api.txt"), dotnetSurface(library), { namesCount: true })).toEqual([]);
  });

  test("its TypeScript programs still type-check", () => {
    expect(() => installation.typeCheck()).not.toThrow();
  });

  // A call may use a file that an earlier one wrote.
  const calls = JSON.parse(readFixture(release, "calls.json"));
  test.each(calls.map((call) => [call.command.join(" "), call]))("%s", (_, call) => {
    const { status, lines, stderr } = installation.run(call);
    expect(status, stderr).toBe(call.status ?? 0);
    if (call.lines) expect(lines).toEqual(call.lines);
    // JSON may gain properties.
    if (call.json) expect({ json: JSON.parse(lines.join("")) }).toMatchObject({ json: call.json });
  });
});
