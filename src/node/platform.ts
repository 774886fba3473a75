import { defaultTarget, type Platform } from "../support/platform.ts";
import { readAssembly, readNeighbour, writeAtomically } from "./files.ts";
import { referenceAssemblies } from "./targets.ts";

export const nodePlatform: Platform = {
  readAssembly,
  readNeighbour,
  writeFile: writeAtomically,
  referenceAssemblies,
  framework: () => referenceAssemblies(defaultTarget),
};
