import { createHash } from "node:crypto";
import { sha256 } from "@noble/hashes/sha2";
import { defaultTarget, type Platform } from "../../support/platform.ts";
import { resolveReferences } from "../references/resolve.ts";
import { readAssembly, readNeighbour, writeAtomically } from "./files.ts";
import { referenceAssemblies } from "./targets.ts";

/** Node's own hash is many times faster, but takes milliseconds to start. */
const leastForNativeHash = 16_384;

export const nodePlatform: Platform = {
  readAssembly,
  readNeighbour,
  resolveReferences,
  writeFile: writeAtomically,
  sha256: (bytes) => (bytes.length < leastForNativeHash ? sha256(bytes) : createHash("sha256").update(bytes).digest()),
  referenceAssemblies,
  framework: () => referenceAssemblies(defaultTarget),
};
