// How fast the generated code is.
import { dotnetPeer } from "./peers.ts";
import { takeTurns, typical } from "./timing.ts";

export type Contender = "Ilex" | "Compile" | "FEC" | "C#" | "Interpreter" | "Tuned";

/** The workloads of Workloads.cs, OrderWorkloads.cs or LanguageWorkloads.cs in Peers, and who runs them. */
export interface Group {
  readonly name: "basics" | "orders" | "language";
  readonly contenders: readonly Contender[];
}

/** What a contender says of a workload once it has warmed it up. */
interface Report {
  readonly name: string;
  readonly bytes: number;
  readonly results: string;
}

interface Heat extends Report {
  readonly contender: Contender;
  readonly samples: readonly number[];
}

export interface CallRow {
  readonly name: string;
  readonly figures: Readonly<Record<Contender, { readonly nanoseconds: number; readonly bytes: number }>>;
}

const rounds = 30;

/** Where the JIT puts code differs between processes and can cost a cycle or two a call, so each contender gets several. */
export async function callRows(group: Group, processesEach = 6): Promise<CallRow[]> {
  const heats: Heat[] = [];
  for (let count = 0; count < processesEach; count++) heats.push(...(await runHeats(group)));
  return [...new Set(heats.map(({ name }) => name))].map((name) => {
    const own = heats.filter((each) => each.name === name);
    const results = new Set(own.map((each) => each.results));
    if (results.size > 1) throw new Error(`The results of ${name} differ: ${[...results].join(" ")}`);
    const figureOf = (contender: Contender) => {
      const runs = own.filter((each) => each.contender === contender);
      return {
        nanoseconds: typical(runs.flatMap(({ samples }) => samples)),
        bytes: typical(runs.map(({ bytes }) => bytes)),
      };
    };
    return {
      name,
      figures: Object.fromEntries(group.contenders.map((each) => [each, figureOf(each)])) as CallRow["figures"],
    };
  });
}

async function runHeats({ name, contenders }: Group): Promise<Heat[]> {
  const peers = contenders.map((contender) => ({ contender, peer: dotnetPeer("calls", name, contender) }));
  const entries = [];
  for (const { contender, peer } of peers) {
    for (const [order, report] of (await peer.ask<Report[]>("warm up")).entries())
      entries.push({ ...report, contender, order, measure: () => peer.ask(report.name) });
  }
  // The contenders of one workload go one after the other.
  entries.sort((a, b) => a.order - b.order);
  const samples = await takeTurns(
    entries.map(({ measure }) => measure),
    rounds,
  );
  await Promise.all(peers.map(({ peer }) => peer.close()));
  return entries.map((entry, index) => ({ ...entry, samples: samples[index] ?? [] }));
}
