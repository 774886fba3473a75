// npm run api: writes docs/api.txt, every declaration that the package's exports lead to. A test holds it against the
// build.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const docComment = /\/\*\*[\s\S]*?\*\/\s*/g;
/** A comment on a parameter puts it on a line of its own. */
const brokenParameters = /(\(|, )\n */g;
const intersection = /^const (\w+): (typeof \w+(?: & typeof \w+)+);\n/m;
const declaration =
  /^(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|const|function) (\w+).*\n(?:[ }\])].*\n)*/gm;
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

/** A constant that joins others is listed with their members, since that is how a program sees it. */
function flattened(entries: readonly string[]): string[] {
  const parts = new Set<string>();
  const membersOf = (name: string) => {
    const part = entries.find((entry) => entry.startsWith(`const ${name}: {`)) ?? "";
    parts.add(part);
    return part.match(/^ .*\n/gm) ?? [];
  };
  const joined = (_: string, name: string, types: string) =>
    `const ${name}: {\n${types.replaceAll("typeof ", "").split(" & ").flatMap(membersOf).join("")}};\n`;
  return entries.map((entry) => entry.replace(intersection, joined)).filter((entry) => !parts.has(entry));
}

export function apiReport(): string {
  const exported = [...linksIn(join(root, "dist", "index.js"))].filter(({ isExport }) => isExport);
  const wanted = new Map(exported.map(({ file, name }) => [`${name} ${file}`, { file, name }]));
  const entries: string[] = [];
  // Reading a declaration adds those that it mentions to the map.
  for (const { file, name } of wanted.values()) {
    const found = [...declarationsOf(file).matchAll(declaration)].filter((match) => match[1] === name);
    const text = found.map(([whole]) => whole.replace(docComment, "").replace(brokenParameters, "$1")).join("");
    if (text) entries.push(text.replace(/^(export )?(declare )?/gm, "").replace(/import\("[^"]*"\)\./g, ""));
    const links = [...linksIn(file)];
    for (const [, path, word = ""] of text.matchAll(/(?:import\("(\.[^"]*)"\)\.)?(\w+)/g)) {
      const next = path
        ? { file: join(dirname(file), path), name: word }
        : (links.find(({ local }) => local === word) ?? { file, name: word });
      wanted.set(`${next.name} ${next.file}`, next);
    }
  }
  const names = exported.map(({ name }) => name).sort();
  return `Exported:\n${names.map((name) => `  ${name}\n`).join("")}\n${flattened([...new Set(entries)])
    .sort()
    .join("\n")}`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(join(root, "docs", "api.txt"), apiReport());
