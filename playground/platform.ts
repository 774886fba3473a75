import { sha256 } from "@noble/hashes/sha2";
import { readProfile } from "../src/image/profile.ts";
import { IlexError } from "../src/support/errors.ts";
import { installPlatform } from "../src/support/platform.ts";

/** Fetches the framework's metadata, and makes saving a file a download. */
export async function installBrowserPlatform(): Promise<void> {
  const response = await fetch("net10.0.profile");
  if (!response.ok) throw new IlexError(`The framework could not be loaded: HTTP status ${response.status}.`);
  const framework = readProfile(new Uint8Array(await response.arrayBuffer()));
  const noFiles = (): never => {
    throw new IlexError("A web page cannot read files.");
  };
  installPlatform({
    sha256,
    framework: () => framework,
    referenceAssemblies: () => framework,
    readAssembly: noFiles,
    readNeighbour: noFiles,
    writeFile(name, bytes) {
      const href = URL.createObjectURL(new Blob([new Uint8Array(bytes)]));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      URL.revokeObjectURL(href);
    },
  });
}
