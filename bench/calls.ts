// How fast the generated code is.
import { measureInDotnet } from "./peers.ts";

export const contenders = ["Ilex", "Compile", "FEC", "C#", "Interpreter"] as const;
export type Contender = (typeof contenders)[number];

interface Figure {
  readonly name: string;
  readonly nanoseconds: number;
  readonly bytes: number;
  readonly results: string;
}

export interface CallRow {
  readonly name: string;
  readonly figures: Readonly<Record<Contender, Figure>>;
}

const rounds = 6;

/** The contenders take turns, so that a busy minute falls on all alike. Each keeps its best round; the interpreter has one. */
export function callRows(): CallRow[] {
  const turns = Array.from({ length: rounds }, (_, round) =>
    contenders.filter((each) => round === 0 || each !== "Interpreter"),
  ).flat();
  const samples = turns.flatMap((contender) =>
    measureInDotnet<Figure[]>("calls", contender).map((figure) => ({ ...figure, contender })),
  );
  return [...new Set(samples.map(({ name }) => name))].map((name) => {
    const slowestFirst = samples.filter((each) => each.name === name).sort((a, b) => b.nanoseconds - a.nanoseconds);
    const results = new Set(slowestFirst.map((each) => each.results));
    if (results.size > 1) throw new Error(`The results of ${name} differ: ${[...results].join(" ")}`);
    const figures = Object.fromEntries(slowestFirst.map((figure): [Contender, Figure] => [figure.contender, figure]));
    return { name, figures: figures as CallRow["figures"] };
  });
}
