import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { lazy } from "../../support/collections.ts";
import type { AssemblyFolder } from "../../support/platform.ts";
import { frameworkIn } from "../../types/framework.ts";
import { HostError } from "../errors.ts";
import { installedSdk } from "./dotnet.ts";
import { assembliesIn } from "./files.ts";

/** The SDK's reference assemblies. Where their types really live is read from the runtime beside them. */
export function sdkReferencePack(): AssemblyFolder {
  const runtime = lazy(() => frameworkIn(assembliesIn(runtimeFolder())));
  return {
    ...assembliesIn(installedSdk().referencePack),
    homeOf: (assembly, fullName) => runtime().resolve(assembly)?.findType(fullName)?.assembly?.name ?? assembly,
  };
}

function runtimeFolder(): string {
  const runtimes = join(dirname(installedSdk().executable), "shared", "Microsoft.NETCore.App");
  const versions = readdirSync(runtimes).filter((each) => each.startsWith("10."));
  const newest = versions.sort((a, b) => a.localeCompare(b, "en", { numeric: true })).at(-1);
  if (!newest) throw new HostError(`The .NET 10 runtime was not found in ${runtimes}.`);
  return join(runtimes, newest);
}
