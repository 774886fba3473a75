import { fileURLToPath } from "node:url";

// These are relative to this file, which lies as deep in the package as the command's bundle does.

/** A file that the build wrote. */
export const builtFile = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));

export const hostSources = (): string => fileURLToPath(new URL("../../host", import.meta.url));
