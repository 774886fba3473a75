// The NuGet packages, packed and restored as a user's project does.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sdkEnvironment } from "../../src/node/system/dotnet.ts";
import { dotnet, root, scratch } from "./dotnet.ts";
import { examplesIn } from "./manual.ts";

const restored = join(root, ".cache", "nuget");
export const nugetEnvironment = { ...sdkEnvironment(), NUGET_PACKAGES: restored };

/** A folder that holds both packages. */
export const feed = () => join(process.env.ILEX_TEST_SCRATCH, "feed");

/** The set-up of the extended tests does this once, since their files run side by side. */
export function packLibraries() {
  const build = scratch();
  for (const name of ["Ilex", "Ilex.V8"]) {
    // NuGet would not look at a package again if it had restored that version before.
    rmSync(join(restored, name.toLowerCase()), { recursive: true, force: true });
    dotnet(["pack", join(root, "host", name), "--output", feed(), "--artifacts-path", build]);
  }
}

/** A new folder outside the checkout, with the nuget.config of docs/dotnet.md. */
export function projectFolder() {
  const config = examplesIn("xml")[0].code;
  const folder = scratch();
  writeFileSync(join(folder, "nuget.config"), config.replace('value="packages"', `value="${feed()}"`));
  return folder;
}
