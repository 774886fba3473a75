import { existsSync } from "node:fs";
import { lazy } from "../../support/collections.ts";
import type { AssemblyFolder } from "../../support/platform.ts";
import { frameworkIn } from "../../types/framework.ts";
import { HostError } from "../errors.ts";
import { installedRuntime, installedSdk } from "./dotnet.ts";
import { assembliesIn } from "./files.ts";

/** The SDK's reference assemblies. Where their types really live is read from the runtime. */
export function sdkReferencePack(): AssemblyFolder {
  const { referencePack } = installedSdk();
  if (!existsSync(referencePack)) throw new HostError(`The .NET 10 reference assemblies are not in ${referencePack}.`);
  const runtime = lazy(() => frameworkIn(assembliesIn(installedRuntime().libraries)));
  return {
    ...assembliesIn(referencePack),
    homeOf: (assembly, fullName) => runtime().resolve(assembly)?.findType(fullName)?.assembly?.name ?? assembly,
  };
}
