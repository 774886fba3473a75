import { createHash } from "node:crypto";
import { defaultTarget, type Platform } from "../support/platform.ts";
import { readAssembly, readNeighbour, writeAtomically } from "./files.ts";
import { referenceAssemblies } from "./targets.ts";

export const nodePlatform: Platform = {
  readAssembly,
  readNeighbour,
  writeFile: writeAtomically,
  sha256: (bytes) => createHash("sha256").update(bytes).digest(),
  referenceAssemblies,
  framework: () => referenceAssemblies(defaultTarget),
};
