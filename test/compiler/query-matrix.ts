// Every short chain of stages before every end, held against LINQ on sources that log, change and fail.
import assert from "node:assert/strict";
import { parseLambda } from "ilex";
import { compareAll, types } from "../harness/oracle.ts";

/** Each takes a number for its log. They see the probe `p` and the count `n`. */
export const stages = {
  Where: (id) => `.Where(x => p.See(${id}, x) != "c")`,
  Select: (id) => `.Select(x => p.See(${id}, x))`,
  Skip: () => ".Skip(n)",
  Take: () => ".Take((n + 2) % 5)",
  Indexed: (id) => `.Where((x, i) => p.See(${id}, x).Length + i != 3)`,
  TakeWhile: (id) => `.TakeWhile(x => p.See(${id}, x) != "ee")`,
  OfType: () => ".OfType<string>()",
  SelectMany: (id) => `.SelectMany(x => p.Parts(p.See(${id}, x)))`,
  Joined: (id) => `.SelectMany(x => p.Parts(x).Where(y => y != "x"), (x, y) => p.See(${id}, y))`,
};

const [test, length] = ["x => p.See(9, x).Length > 1", "x => p.See(9, x).Length"];
const ends = [
  ...["Count", "Any", "First", "Last", "Single"].flatMap((name) => [`.${name}()`, `.${name}(${test})`]),
  ...["LongCount", "All"].map((name) => `.${name}(${test})`),
  ...["Sum", "Max", "Average"].map((name) => `.${name}(${length})`),
  ...["Min", "ToList", "ToArray", "ToHashSet"].map((name) => `.${name}()`),
  '.Contains("dd")',
  ".Aggregate((all, x) => all + p.See(9, x))",
  ".ToDictionary(x => p.See(9, x), x => p.See(8, x))",
];

export function chainsOf(length, names = Object.keys(stages)) {
  if (length === 0) return [""];
  return chainsOf(length - 1, names).flatMap((chain) => names.map((name) => chain + stages[name](length)));
}

async function exercised(queries, isVerbose, options) {
  const cases = queries.map((query) => ({
    lambda: parseLambda(`() => Models.Sources.Sequences.Exercise((p, s, n) => ${query}, ${isVerbose})`, {
      types,
      trusted: true,
    }),
    rows: [[]],
  }));
  return (await compareAll(cases, options)).map(({ rows: [{ ilex, dotnet }] }) => [ilex.value, dotnet.value]);
}

/** For each query that differs from LINQ, the first source on which it does. */
export async function differencesAfter(chains, options = {}) {
  const queries = chains.flatMap((chain) => ends.map((end) => `s${chain}${end}`));
  const digests = await exercised(queries, false, options);
  for (const pair of digests) assert.match(String(pair), /^\w{64},\w{64}$/);
  const differing = queries.filter((_, index) => digests[index][0] !== digests[index][1]);
  return (await exercised(differing, true, options)).map((reports, index) => {
    const [ours, theirs] = reports.map((report) => report.split("\n"));
    const line = ours.findIndex((each, position) => each !== theirs[position]);
    return `${differing[index]}\nIlex: ${ours[line]}\nLINQ: ${theirs[line]}`;
  });
}
