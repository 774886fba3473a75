// What the .NET library costs: time for each tree, and memory over very many.
import { readFileSync } from "node:fs";
import { DotnetHost, Expression as E, parseLambda, Types } from "ilex";
import { dotnetPeer, type Peer } from "./peers.ts";
import { race } from "./timing.ts";

const ways = [
  ["Node", "lasting"],
  ["Node", "collectible"],
  ["V8", "lasting"],
  ["V8", "collectible"],
] as const;

const trees = {
  new: "a new `x => x + 1`",
  call: "a new `x => Math.Abs(x) + 1`",
  formula: "a new formula of twenty nodes",
  query: "a new query with a closure",
  seen: "a shape seen before",
};

async function withPeer<T>(way: readonly string[], measure: (peer: Peer) => Promise<T>): Promise<T> {
  const peer = dotnetPeer("library", ...way);
  const result = await measure(peer);
  await peer.close();
  return result;
}

const nameOf = ([engine, loading]: (typeof ways)[number]) => engine + (loading === "lasting" ? "" : ", `Collectible`");

export async function libraryTimes(): Promise<string[][]> {
  const rows = [["µs, and times Compile's", ...Object.values(trees), "that, beside a large compile"]];
  for (const way of ways) {
    const cells = await withPeer(way, async (peer) => {
      const times: string[] = [];
      for (const kind of Object.keys(trees)) {
        const [ours, theirs] = await race(
          () => peer.ask(`Ilex ${kind}`),
          () => peer.ask(`Compile ${kind}`),
          kind === "query" ? 20 : 60,
        );
        times.push(`${ours.toFixed(ours < 100 ? 1 : 0)} (${(ours / theirs).toFixed(2)}×)`);
      }
      const [hit, large] = await peer.ask<[number, number]>("beside");
      return [...times, `${hit.toFixed(1)}, during ${(large / 1e6).toFixed(1)} s`];
    });
    rows.push([nameOf(way), ...cells]);
  }
  return rows;
}

type Memory = [program: number, node: number, mappings: number];

/** The trees are all different, and are compiled one at a time. */
export async function libraryMemory(): Promise<string[][]> {
  const rows = [
    ["MB of the program + Node", "trees", "after the first", "after a tenth", "after all", "KB a tree", "mappings"],
  ];
  for (const way of ways) {
    const [verb, count] = way[1] === "lasting" ? ["keep", 200_000] : ["drop", 1_000_000];
    const [first, tenth, all] = await withPeer(way, async (peer) => {
      const after = async (more: number) => {
        await peer.ask(`${verb} ${more}`);
        return peer.ask<Memory>("memory");
      };
      return [await after(1), await after(count / 10), await after(count * 0.9)] as const;
    });
    const megabytes = ([program, node]: Memory) =>
      [program, node].flatMap((each) => (each ? (each / 1024).toFixed(0) : [])).join(" + ");
    rows.push([
      nameOf(way),
      `${count.toLocaleString("en")}, ${verb === "keep" ? "kept" : "dropped"}`,
      ...[first, tenth, all].map(megabytes),
      ((all[0] + all[1] - first[0] - first[1]) / count).toFixed(2),
      String(all[2]),
    ]);
  }
  return rows;
}

/** The TypeScript side's host, past the number of assemblies that would end its process. */
export async function hostMemory(): Promise<string[][]> {
  const count = 100_000;
  const host = await DotnetHost.start();
  const id = await (await host.compile(parseLambda("() => Environment.ProcessId", { trusted: true })))();
  const file = (name: string) => readFileSync(`/proc/${id}/${name}`, "utf8");
  const kilobytes = () => Number(/VmRSS:\s*(\d+)/.exec(file("status"))?.[1]);
  const [before, x] = [kilobytes(), E.parameter(Types.int32, "x")];
  for (let number = 0; number < count; number++) {
    const add = await host.compile(E.lambda(E.add(x, E.constant(number)), x));
    if ((await add(1)) !== number + 1) throw new Error(`Tree ${number} gives the wrong result.`);
  }
  const each = (kilobytes() - before) / count;
  const row = [count.toLocaleString("en"), each.toFixed(1), String(file("maps").split("\n").length)];
  await host.close();
  return [["trees by `host.compile`", "KB a tree", "mappings"], row];
}
