/// <reference lib="dom" />
import { sha256 } from "@noble/hashes/sha2";
import { compile, IlexError, parseLambda } from "../src/api.ts";
import { readProfile } from "../src/image/profile.ts";
import { annotatedListing } from "../src/listing/annotated-listing.ts";
import { installPlatform } from "../src/support/platform.ts";

const element = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;
const [text, download] = [element<HTMLTextAreaElement>("text"), element<HTMLButtonElement>("download")];

const framework = readProfile(new Uint8Array(await (await fetch("net10.0.profile")).arrayBuffer()));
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

/** Nothing runs in the page, so the text may use any type. */
const parse = () => parseLambda(text.value, { trusted: true, fileName: "lambda" });

function show(): void {
  try {
    const lambda = parse();
    element("il").textContent = annotatedListing("Run", lambda, text.value);
    element("tree").textContent = lambda.debugView;
    element("error").textContent = "";
  } catch (error) {
    if (!(error instanceof IlexError)) throw error;
    element("error").textContent = error.message;
  }
  download.disabled = element("error").textContent !== "";
}

text.addEventListener("input", show);
download.addEventListener("click", () => compile({ Run: parse() }).save("Lambdas.dll"));
show();
