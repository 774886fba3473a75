// npm run bench -- [part...]: prints the tables of docs/performance.md, and draws its chart.
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { type CallRow, type Contender, callRows, type Group } from "./calls.ts";
import { chartOf } from "./chart.ts";
import { compilerFigures, startFigures } from "./compiler.ts";
import { growthFigures, largeBatchFigures } from "./growth.ts";
import { hostMemory, libraryMemory, libraryTimes } from "./library.ts";
import { precompiledFigures } from "./precompiled.ts";
import { manyRowFigures, rowFigures } from "./rows.ts";

const table = (rows: readonly (readonly string[])[]) =>
  console.log(
    `${rows.map((row, index) => `| ${row.join(" | ")} |${index === 0 ? `\n|${"---|".repeat(row.length)}` : ""}`).join("\n")}\n`,
  );

async function calls(group: Group): Promise<CallRow[]> {
  const { contenders } = group;
  const rows = await callRows(group);
  const cell = ({ nanoseconds, bytes }: CallRow["figures"]["Ilex"]) =>
    `${nanoseconds.toFixed(nanoseconds < 100 ? 1 : 0)}${bytes >= 1 ? ` (${Math.round(bytes)} B)` : ""}`;
  const lead = (rival: Contender) =>
    rows.reduce((product, { figures }) => (product * figures[rival].nanoseconds) / figures.Ilex.nanoseconds, 1) **
    (1 / rows.length);
  table([
    ["workload", ...contenders],
    ...rows.map(({ name, figures }) => [
      name.replace(/\w+<\w+>/, "`$&`"),
      ...contenders.map((each) => cell(figures[each])),
    ]),
    ["**time over Ilex's, geometric mean**", ...contenders.map((each) => `**${lead(each).toFixed(2)}**`)],
  ]);
  return rows;
}

const parts: Readonly<Record<string, () => Promise<unknown>>> = {
  calls: () => calls({ name: "basics", contenders: ["Ilex", "Compile", "FEC", "C#", "Interpreter"] }),
  async orders() {
    const rows = await calls({ name: "orders", contenders: ["Ilex", "Compile", "FEC", "C#", "Tuned"] });
    writeFileSync(new URL("../docs/speed.svg", import.meta.url), chartOf(rows));
  },
  language: () => calls({ name: "language", contenders: ["Ilex", "C#"] }),
  compiler: async () => table([["µs each", "Ilex", "peer", "ratio"], ...(await compilerFigures())]),
  start: async () => table([["ms", "Ilex", "peer", "ratio"], ...(await startFigures())]),
  library: async () => table(await libraryTimes()),
  memory: async () => table(await libraryMemory()),
  host: async () => table(await hostMemory()),
  precompiled: async () => (await precompiledFigures()).forEach(table),
  rows: async () => table(await rowFigures()),
  "many-rows": async () => table(await manyRowFigures()),
  async growth() {
    table(await growthFigures());
    table([["one batch", "time", "peak memory"], ...(await largeBatchFigures())]);
  },
};

console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}\n`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) {
  const part = parts[name];
  if (!part) throw new Error(`There is no part ${name}. Choose from ${Object.keys(parts).join(", ")}.`);
  await part();
}
