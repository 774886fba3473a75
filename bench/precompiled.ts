// Trees that the build compiled: their speed under NativeAOT, and how soon they run on the JIT.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { Peer, root, workFolder } from "./peers.ts";
import { takeTurns, typical } from "./timing.ts";

const folder = join(workFolder, "precompiled");
const env = { ...process.env, NUGET_PACKAGES: join(workFolder, "nuget") };
const dotnet = (...args: string[]) =>
  execFileSync("dotnet", [...args, "--disable-build-servers"], { env, encoding: "utf8" });

/** Publishes the program in Precompiled/ from the packed package, and gives its path. */
function published(name: string, ...flags: string[]): string {
  const [project, output] = [join(root, "bench", "Precompiled"), join(folder, name)];
  const feed = `-p:RestoreAdditionalProjectSources=${join(folder, "feed")}`;
  dotnet("publish", project, "--output", output, "--artifacts-path", `${output}-build`, feed, ...flags);
  return join(output, "Bench");
}

export async function precompiledFigures(): Promise<string[][][]> {
  for (const stale of [folder, join(env.NUGET_PACKAGES, "ilex")]) rmSync(stale, { recursive: true, force: true });
  dotnet("pack", join(root, "host", "Ilex"), "--output", join(folder, "feed"), "--artifacts-path", workFolder);
  return [await callRows(published("native", "-p:PublishAot=true")), await startRows(published("jit"))];
}

async function callRows(program: string): Promise<string[][]> {
  const peer = new Peer(program, []);
  const rows = [["ns under NativeAOT", "Ilex", "C#", "Compile", "Ilex over C#", "Compile over Ilex"]];
  for (const name of ["numeric formula", "rule with captured variables", "mapping", "query over a list"]) {
    const measurements = ["Ilex", "C#", "Compile"].map((contender) => () => peer.ask(`${name}: ${contender}`));
    const times = (await takeTurns(measurements, 200)).map(typical);
    const [ours = 0, csharp = 0, interpreted = 0] = times;
    rows.push([
      name,
      ...times.map((each) => each.toFixed(1)),
      (ours / csharp).toFixed(2),
      (interpreted / ours).toFixed(0),
    ]);
  }
  await peer.close();
  return rows;
}

async function startRows(program: string): Promise<string[][]> {
  const sums = new Set<number>();
  const inNewProcess = (contender: string) => () => {
    // With no Node to be found, a tree that was not precompiled would be an error.
    const options = { encoding: "utf8", env: { ...process.env, PATH: "" } } as const;
    const [milliseconds, sum] = JSON.parse(execFileSync(program, [contender], options));
    sums.add(sum);
    return milliseconds;
  };
  const [ours = 0, theirs = 0] = (await takeTurns(["Ilex", "Compile"].map(inNewProcess), 40)).map(typical);
  if (sums.size > 1) throw new Error("The contenders give different results.");
  return [
    ["ms in a new process", "Ilex", "Compile", "ratio"],
    ["200 trees to first results", ours.toFixed(1), theirs.toFixed(1), (ours / theirs).toFixed(2)],
  ];
}
