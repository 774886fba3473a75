import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./dotnet.ts";

export const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((file) => file.endsWith(".md"))
    .map((file) => `docs/${file}`),
];
export const textOf = (page) => readFileSync(join(root, page), "utf8");

/** The manual's examples in one language. A comment `// prints X` promises a line of output. */
export const examplesIn = (language) =>
  pages.flatMap((page) =>
    [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code], index) => ({
      name: `${page} ${index + 1}`,
      code,
      prints: [...code.matchAll(/\/\/ prints (.*)/g)].map(([, line]) => line),
    })),
  );
