// npm run api: writes docs/api.txt, every declaration that the package's exports lead to. A test holds it against the build.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const docComment = /^ *\/\*\*[\s\S]*?\*\/\n/gm;
const declaration =
  /^(\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|const|function) (\w+).*\n(?:[ }\])].*\n)*/gm;
const namesFromFile = /^(import|export) (?:type )?(?:\{([^}]*)\}|\*) from "(\.[^"]*)"/gm;

const declarationsOf = (file: string) => readFileSync(file.replace(/\.[jt]s$/, ".d.ts"), "utf8");

function* linksIn(file: string): Iterable<{ isExport: boolean; name: string; local: string; file: string }> {
  for (const [, keyword, list, path = ""] of declarationsOf(file).matchAll(namesFromFile)) {
    const target = join(dirname(file), path);
    if (list === undefined) yield* linksIn(target);
    for (const [, name = "", local = name] of list?.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g) ?? [])
      yield { isExport: keyword === "export", name, local, file: target };
  }
}

export function apiReport(): { text: string; undocumented: string[] } {
  const exported = [...linksIn(join(root, "dist", "index.js"))].filter(({ isExport }) => isExport);
  const wanted = new Map(exported.map(({ file, name }) => [`${name} ${file}`, { file, name }]));
  const [entries, undocumented]: [string[], string[]] = [[], []];
  // Reading a declaration adds those that it mentions to the map.
  for (const { file, name } of wanted.values()) {
    const found = [...declarationsOf(file).matchAll(declaration)].filter((match) => match[2] === name);
    const text = found.map(([whole]) => whole.replace(docComment, "")).join("");
    if (text) entries.push(text.replace(/^(export )?(declare )?/gm, "").replace(/import\("[^"]*"\)\./g, ""));
    if (exported.some((each) => each.name === name) && text && !found.some((match) => match[1]))
      undocumented.push(name);
    const links = [...linksIn(file)];
    for (const [, path, word = ""] of text.matchAll(/(?:import\("(\.[^"]*)"\)\.)?(\w+)/g)) {
      const next = path
        ? { file: join(dirname(file), path), name: word }
        : (links.find(({ local }) => local === word) ?? { file, name: word });
      wanted.set(`${next.name} ${next.file}`, next);
    }
  }
  const names = exported.map(({ name }) => name).sort();
  return {
    text: `Exported:\n${names.map((name) => `  ${name}\n`).join("")}\n${[...new Set(entries)].sort().join("\n")}`,
    undocumented,
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(join(root, "docs", "api.txt"), apiReport().text);
