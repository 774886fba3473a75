// How fast the compiler itself is.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile, toJson } from "ilex";
import { measureInDotnet, root, workFolder } from "./peers.ts";
import { medianMilliseconds } from "./timing.ts";
import { buildMethods, formulas, growing } from "./trees.ts";

interface PeerFigures {
  readonly fecEmit: number;
  readonly compileToResult: number;
  readonly loadToResult: number;
  readonly libraryToResult: number;
  readonly persistedBuilder: number;
  readonly oneAtATime: { readonly thousands: readonly number[]; readonly kilobytes: number };
}

const against = (name: string, ours: number, peer: string, theirs: number) => [
  name,
  ours.toFixed(1),
  `${peer}: ${theirs.toFixed(1)}`,
  (ours / theirs).toFixed(2),
];
// Loading extra certificates would slow both sides of a cold start, and flatter the ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
const node = (...args: string[]) => execFileSync(process.execPath, args, { encoding: "utf8", env });

export function compilerFigures(): string[][] {
  const batch = formulas(1000);
  const toBytes = medianMilliseconds(() => compile(batch), 60);
  const builders = medianMilliseconds(() => buildMethods(10_000), 30) / 10;
  compile(batch).save(join(workFolder, "Lambdas.dll"));
  writeFileSync(
    join(workFolder, "formulas.jsonl"),
    formulas(20_000)
      .map((tree) => toJson(tree).replaceAll("\n", ""))
      .join("\n"),
  );
  const peers = measureInDotnet<PeerFigures>("compiling", workFolder);
  const { thousands, kilobytes } = peers.oneAtATime;
  return [
    against("1,000 trees to assembly bytes", toBytes, "FEC, emit only", peers.fecEmit),
    against("1,000 trees to first results", toBytes + peers.loadToResult, "Compile", peers.compileToResult),
    against("the same from .NET, by `CompileAll`", peers.libraryToResult, "Compile", peers.compileToResult),
    against("10,000 methods by the builders", builders, "PersistedAssemblyBuilder", peers.persistedBuilder),
    against(
      `the last thousand of 20,000 by \`Compile\`, each keeping ${kilobytes.toFixed(0)} KB`,
      thousands.at(-1) ?? 0,
      "the second thousand",
      thousands[1] ?? 0,
    ),
  ];
}

export function startFigures(): string[][] {
  const command = [join(root, "dist", "ilex.cjs"), "compile", "(int x) => x * x", "-o", join(workFolder, "Square.dll")];
  return [
    against(
      "`ilex compile` of one lambda",
      medianMilliseconds(() => node(...command), 21),
      "`node -e 0`",
      medianMilliseconds(() => node("-e", "0"), 21),
    ),
  ];
}

export function growthFigures(): string[][] {
  const measure = (
    shape: string,
    count: number,
    rounds: number,
  ): { milliseconds: number; bytes: number; peak: number } =>
    JSON.parse(node("--expose-gc", "--import", "tsx", join(root, "bench", "grow.ts"), shape, `${count}`, `${rounds}`));
  const rows = Object.keys(growing).map((shape) => {
    const [small, large] = [measure(shape, 5000, 21), measure(shape, 50_000, 5)];
    return [
      shape,
      `${(large.milliseconds / small.milliseconds).toFixed(1)}×`,
      `${(large.bytes / small.bytes).toFixed(1)}×`,
    ];
  });
  const { milliseconds, peak } = measure("methods", 100_000, 1);
  return [
    ...rows,
    [
      "100,000 formulas, in all",
      `${(milliseconds / 1000).toFixed(1)} s`,
      `${Math.round(peak / 2 ** 20)} MB at the peak`,
    ],
  ];
}
