// Ilex.dll carries the reference assemblies of every target in short, so that Save needs no SDK.
import { brotliCompressSync, constants } from "node:zlib";
import "../src/index.ts";
import { writeProfile } from "../src/image/profile.ts";
import { writeAtomically } from "../src/node/system/files.ts";
import { referenceAssemblies, targetNames } from "../src/node/system/targets.ts";
import type { AssemblyFolder } from "../src/support/platform.ts";
import { catalogueOf } from "../src/types/catalogue.ts";
import { frameworkIn, sharedFramework } from "../src/types/framework.ts";

const current = new Set(sharedFramework().assemblies.flatMap(({ typeNames }) => [...typeNames]));
const compression = { params: { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 } };

/** Most of .NET Framework's assemblies have no type that a tree in a .NET program could name. */
function inUse(folder: AssemblyFolder): AssemblyFolder {
  const framework = frameworkIn(folder);
  const isModern = framework.coreLibrary.name === "System.Runtime";
  const names = folder.names.filter((name) => {
    const assembly = framework.resolve(name);
    return assembly && (isModern || assembly.types.some((type) => type.isVisible && current.has(type.fullName)));
  });
  return { names, read: folder.read };
}

for (const target of targetNames) {
  const folder = inUse(referenceAssemblies(target));
  const profile = writeProfile(folder, catalogueOf(frameworkIn(folder)));
  writeAtomically(`.cache/dotnet/${target}.names`, Buffer.from(folder.names.join("\n")));
  writeAtomically(`.cache/dotnet/${target}.profile`, brotliCompressSync(profile, compression));
}
