import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { HostError } from "../errors.ts";
import { hostSources } from "../package-files.ts";
import { CacheEntry } from "../system/cache.ts";
import { installedSdk, sdkEnvironment } from "../system/dotnet.ts";
import { readBytes, writeAtomically } from "../system/files.ts";

const program = "Ilex.Host.dll";

/** The path of the host program. It is built from the package's C# on first use, once for each version of that. */
export async function builtHost(): Promise<string> {
  const sourceRoot = hostSources();
  const filesIn = (folder: string, recursive: boolean) =>
    readdirSync(join(sourceRoot, folder), { recursive, encoding: "utf8" }).map((file) => join(folder, file));
  const sources = [...filesIn("", false), ...filesIn("Ilex", true), ...filesIn("Ilex.Host", true)]
    .filter((file) => /\.(cs|csproj|props)$/.test(file) && !/[\\/](bin|obj)[\\/]/.test(file))
    .sort()
    .map((file) => ({ file, bytes: readBytes(join(sourceRoot, file)) }));
  const hash = sources.reduce((all, { file, bytes }) => all.update(file).update(bytes), createHash("sha256"));
  const entry = new CacheEntry(`host-${hash.digest("hex").slice(0, 16)}`, [
    program,
    "Ilex.dll",
    "Ilex.Host.runtimeconfig.json",
  ]);
  if (!entry.isComplete) {
    const { executable } = installedSdk();
    const workspace = entry.makeWorkspace();
    try {
      // The package may be installed read-only, so the build works on a copy.
      for (const { file, bytes } of sources) writeAtomically(join(workspace, file), bytes);
      const args = ["build", "Ilex.Host", "--configuration", "Release", "--output", "out", "--source", "."];
      await promisify(execFile)(executable, args, { cwd: workspace, env: sdkEnvironment() }).catch((error) => {
        throw new HostError(`The .NET host could not be built.\n${error.stdout || error.message}`);
      });
      entry.publish(join(workspace, "out"));
    } finally {
      rmSync(workspace, { recursive: true, force: true });
    }
  }
  return join(entry.path, program);
}
