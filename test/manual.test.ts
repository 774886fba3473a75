// The examples in the README and in docs/, run against the built package. Those in C# are in extended/packages.test.ts.
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fromJson, parseLambdaFile } from "ilex";
import { expect, test } from "vitest";
import { apiReport } from "../scripts/api-report.ts";
import { execute, root, scratch } from "./harness/dotnet.ts";
import { examplesIn, pages, textOf } from "./harness/manual.ts";
import { results } from "./harness/oracle.ts";

const app = scratch();
mkdirSync(join(app, "node_modules"));
symlinkSync(root, join(app, "node_modules", "ilex"), "junction");
const node = (...args) =>
  execute(process.execPath, args, { cwd: app, env: { ...process.env, FORCE_COLOR: undefined } }).trimEnd();

test("the TypeScript examples type-check, and print what they say", () => {
  const examples = examplesIn("ts");
  for (const [index, { code }] of examples.entries()) writeFileSync(join(app, `${index}.mts`), code);
  const options = ["--strict", "--module", "nodenext", "--target", "es2022", "--lib", "esnext,dom"];
  execute(join(root, "node_modules", ".bin", "tsc"), [...options, ...examples.map((_, index) => `${index}.mts`)], {
    cwd: app,
  });
  expect(examples.length).toBeGreaterThan(4);
  for (const [index, { name, prints }] of examples.entries())
    expect(node(`${index}.mjs`).split("\n"), name).toEqual(prints);
});

test.each(examplesIn("console").flatMap(({ code }) => code.split(/^\$ (?:npx )?ilex /m).slice(1)))(
  "ilex %s",
  (example) => {
    const [command, ...output] = example.trimEnd().split("\n");
    const words = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
    expect(node(join(root, "dist", "ilex.cjs"), ...words)).toBe(output.join("\n"));
  },
);

test("the lambda file and the tree JSON run", async () => {
  expect(await results(parseLambdaFile(examplesIn("cs")[0].code).get("Length"), [[[3, 4]]])).toEqual([5]);
  expect(await results(fromJson(examplesIn("json")[0].code), [[21]])).toEqual([42n]);
});

test.each(pages)("the links in %s lead somewhere", (page) => {
  const anchorsOf = (file) =>
    [...textOf(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("every page asks for the Node that the package does", () => {
  const least = JSON.parse(textOf("package.json")).engines.node.slice(">=".length);
  const asked = [...pages, "host/Ilex/README.md"].flatMap((page) => textOf(page).match(/Node [\d.]+ or later/g) ?? []);
  expect([...new Set(asked)]).toEqual([`Node ${least} or later`]);
});

test("the API report is current: npm run api rewrites it", () => {
  expect(apiReport()).toBe(textOf("docs/api.txt"));
});
