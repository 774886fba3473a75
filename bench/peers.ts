import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const workFolder = join(root, ".cache", "bench");
mkdirSync(workFolder, { recursive: true });

const dotnet = (...words: string[]) => execFileSync("dotnet", words, { encoding: "utf8" });
let isBuilt = false;

/** Runs the C# program in Peers/. */
export function measureInDotnet<Figures>(...args: string[]): Figures {
  if (!isBuilt)
    dotnet(
      "build",
      join(root, "bench", "Peers"),
      "-c",
      "Release",
      "--artifacts-path",
      workFolder,
      "--disable-build-servers",
    );
  isBuilt = true;
  return JSON.parse(dotnet(join(workFolder, "bin", "Peers", "release", "Peers.dll"), ...args));
}
