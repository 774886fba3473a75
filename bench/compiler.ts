// How fast the compiler itself is.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile, toJson } from "ilex";
import { dotnetPeer, root, workFolder } from "./peers.ts";
import { type Measurement, milliseconds, race } from "./timing.ts";
import { buildMethods, formulas } from "./trees.ts";

function row(name: string, peer: string, [ours, theirs]: readonly [number, number]): string[] {
  return [name, ours.toFixed(1), `${peer}: ${theirs.toFixed(1)}`, (ours / theirs).toFixed(2)];
}

export async function compilerFigures(): Promise<string[][]> {
  const batch = formulas(1000);
  compile(batch).save(join(workFolder, "Lambdas.dll"));
  const lines = formulas(20_000).map((tree) => toJson(tree).replaceAll("\n", ""));
  writeFileSync(join(workFolder, "formulas.jsonl"), lines.join("\n"));

  const peer = dotnetPeer("compiling", workFolder);
  const inDotnet =
    (name: string): Measurement =>
    () =>
      peer.ask(name);
  const toBytes = () => milliseconds(() => compile(batch));
  const toResults = async () => toBytes() + (await peer.ask("load and call"));
  const builders = () => milliseconds(() => buildMethods(10_000)) / 10;
  // .NET needs hundreds of rounds to bring FEC and its builder to the last tier.
  const rows = [
    row("1,000 trees to assembly bytes", "FEC, emit only", await race(toBytes, inDotnet("FEC"), 600)),
    row("1,000 trees to first results", "Compile", await race(toResults, inDotnet("Compile"), 30)),
    row("the same from .NET, by `CompileAll`", "Compile", await race(inDotnet("CompileAll"), inDotnet("Compile"), 12)),
    row("10,000 methods by the builders", "PersistedAssemblyBuilder", await race(builders, inDotnet("builders"), 200)),
  ];
  await peer.close();
  return rows;
}

export async function startFigures(): Promise<string[][]> {
  // Loading extra certificates would slow both sides, and flatter the ratio.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const node =
    (...args: string[]): Measurement =>
    () =>
      milliseconds(() => execFileSync(process.execPath, args, { env }));
  const rows: string[][] = [];
  for (const text of ["(int x) => x * x", "(int[] a) => a.Where(x => x > 0).Sum()"]) {
    const command = node(join(root, "dist", "ilex.cjs"), "compile", text, "-o", join(workFolder, "Cold.dll"));
    rows.push(row(`\`ilex compile "${text}"\``, "`node -e 0`", await race(command, node("-e", "0"), 30)));
  }
  return rows;
}
