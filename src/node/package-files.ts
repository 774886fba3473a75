import { fileURLToPath } from "node:url";

// These are relative to this file, which lies as deep in the package as the command's bundle does.

/** A file that the build wrote. */
export const builtFile = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));

/** The sources use the built one too. */
export const hostProgram = (): string => fileURLToPath(new URL("../../dist/host/Ilex.Host.dll", import.meta.url));
