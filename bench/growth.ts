// How the cost of compiling grows with the input.
import { join } from "node:path";
import { Peer, root } from "./peers.ts";
import { race } from "./timing.ts";
import { growing } from "./trees.ts";

const steps = [300, 3000];

function compiling(shape: string, count: number): Peer {
  const script = join(root, "bench", "grow.ts");
  return new Peer(process.execPath, ["--expose-gc", "--import", "tsx", script, shape, `${count}`]);
}

async function tenfold(shape: string, count: number): Promise<string[]> {
  const [small, large] = [compiling(shape, count), compiling(shape, 10 * count)];
  const [before, after] = await race(
    () => small.ask("time"),
    () => large.ask("time"),
    20,
  );
  const [less, more] = [await small.ask("memory"), await large.ask("memory")];
  await Promise.all([small.close(), large.close()]);
  return [after / before, more / less].map((ratio) => `${ratio.toFixed(1)}×`);
}

export async function growthFigures(): Promise<string[][]> {
  const spans = steps.map((count) => `${count.toLocaleString("en")} to ${(10 * count).toLocaleString("en")}`);
  const rows = [["ten times the", ...spans.flatMap((span) => [`time, ${span}`, "memory"])]];
  for (const shape of Object.keys(growing)) {
    const row = [shape];
    for (const count of steps) row.push(...(await tenfold(shape, count)));
    rows.push(row);
  }
  return rows;
}

export async function largeBatchFigures(): Promise<string[][]> {
  const peer = compiling("methods", 100_000);
  const { milliseconds, peak } = await peer.ask<{ milliseconds: number; peak: number }>("once");
  await peer.close();
  return [["100,000 formulas", `${(milliseconds / 1000).toFixed(1)} s`, `${Math.round(peak / 2 ** 20)} MB`]];
}
