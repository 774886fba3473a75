// How long data takes to reach the host and come back, against JSON.parse(JSON.stringify(data)).
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { AssemblyBuilder, DotnetHost, parseLambda, Types, TypeUniverse } from "ilex";
import { milliseconds, race } from "./timing.ts";

const formula = "(int id, string name, decimal price, double weight) => weight > 100 ? price * id : name.Length";
const rowCount = 100_000;

const rowsOf = (count: number) =>
  Array.from({ length: count }, (_, id) => [id, `Product ${id % 977}`, `${id % 1000}.25`, (id % 4096) / 8]);
const objectsOf = (count: number) => rowsOf(count).map(([Id, Name, Price, Weight]) => ({ Id, Name, Price, Weight }));

function itemTypes(): TypeUniverse {
  const assembly = new AssemblyBuilder("Items");
  const item = assembly.defineType("Item");
  const fields = { Id: Types.int32, Name: Types.string, Price: Types.decimal, Weight: Types.double };
  for (const [name, type] of Object.entries(fields)) item.defineField(name, type);
  item.defineDefaultConstructor();
  return new TypeUniverse({ references: [assembly.build().bytes] });
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function started() {
  const [host, types] = [await DotnetHost.start(), itemTypes()];
  const compiled = (text: string) => host.compile(parseLambda(text, { types, trusted: true }), { typedArrays: true });
  const [total, sum] = [await compiled(formula), await compiled("(Item[] items) => items.Sum(each => each.Price)")];
  return { host, compiled, total, sum };
}

export async function rowFigures(): Promise<string[][]> {
  const { host, compiled, total, sum } = await started();
  const [sameItem, sameItems] = [await compiled("(Item item) => item"), await compiled("(Item[] items) => items")];
  const doubled = await compiled("(double[] reals) => Array.ConvertAll(reals, each => each * 2)");
  const [rows, objects] = [rowsOf(rowCount), objectsOf(rowCount)];
  const rowsOfObjects = objects.map((each) => [each]);
  const reals = Array.from({ length: 1_000_000 }, (_, index) => index / 8);
  const packed = Float64Array.from(reals);

  const against = async (name: string, data: unknown, work: () => Promise<unknown>) => {
    const first = await timed(work);
    const copy = () => milliseconds(() => JSON.parse(JSON.stringify(data)));
    const [ours, json] = await race(() => timed(work), copy, 6);
    return [name, ...[first, ours, json].map((time) => time.toFixed(0)), (ours / json).toFixed(2)];
  };
  const figures = [
    ["ms", "the first time", "later", "JSON", "ratio"],
    await against("100,000 rows through `map`", rows, () => total.map(rows)),
    await against("100,000 objects through `map`, and back", objects, () => sameItem.map(rowsOfObjects)),
    await against("100,000 objects in one array", objects, () => sum(objects)),
    await against("100,000 objects in one array, and back", objects, () => sameItems(objects)),
    await against("a million doubles in a Float64Array, and back", reals, () => doubled(packed)),
  ];
  await host.close();
  return figures;
}

export async function manyRowFigures(): Promise<string[][]> {
  const [few, many] = [commandOn(rowCount), commandOn(rowCount * 10)];
  const { host, total, sum } = await started();
  const growth = async <Data>(dataOf: (count: number) => Data, work: (data: Data) => Promise<unknown>) => {
    const [small, large] = [dataOf(rowCount), dataOf(rowCount * 10)];
    // One small run would seldom pay for collecting its garbage.
    const tenSmall = async () => {
      for (let count = 0; count < 10; count++) await work(small);
    };
    const [short, long] = await race(
      () => timed(tenSmall),
      () => timed(() => work(large)),
      2,
    );
    return [short / 10, long] as const;
  };
  const row = (name: string, [small, large]: readonly [number, number]) => [
    name,
    ...[small, large].map((each) => each.toFixed(0)),
    (large / small).toFixed(1),
  ];
  const figures = [
    ["", "100,000 rows", "a million", "ratio"],
    row("`map`, ms", await growth(rowsOf, total.map)),
    row("one array of objects, ms", await growth(objectsOf, sum)),
    row("`ilex run --rows` on CSV, ms", [few.time, many.time]),
    row("its peak memory, MB", [few.node, many.node]),
    row("its host's memory at the last row, MB", [few.host, many.host]),
  ];
  await host.close();
  return figures;
}

function commandOn(count: number): { time: number; node: number; host: number } {
  const folder = mkdtempSync(join(tmpdir(), "ilex-rows-"));
  const file = join(folder, "rows.csv");
  writeFileSync(file, ["id,name,price,weight", ...rowsOf(count)].join("\n"));
  const reporter = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
  const command = fileURLToPath(new URL("../dist/ilex.cjs", import.meta.url));
  const text = formula.replace("=>", `=> id == ${count - 1} ? Environment.WorkingSet :`);
  const start = performance.now();
  const args = ["--import", reporter, command, "run", text, "--rows", file];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", maxBuffer: 1 << 28 });
  const time = performance.now() - start;
  rmSync(folder, { recursive: true });
  if (status !== 0) throw new Error(stderr);
  return { time, node: Number(stderr) / 2 ** 10, host: Number(stdout.trimEnd().split("\n").at(-1)) / 2 ** 20 };
}
