import { fileURLToPath } from "node:url";

// These are relative to this file, which lies as deep in the package as the command's bundle does.

/** A file that the build wrote. Undefined in the bundle inside Ilex.dll, which has no package around it. */
export const builtFile = (name: string): string | undefined =>
  import.meta.url ? fileURLToPath(new URL(`../${name}`, import.meta.url)) : undefined;

export const hostSources = (): string => fileURLToPath(new URL("../../host", import.meta.url));
