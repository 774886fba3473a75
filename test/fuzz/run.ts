// npm run fuzz -- [trees] [seed] [rule or pausing]: holds generated trees against Expression.Compile, and shrinks those that differ.
import fc from "fast-check";
import { buildFixtures } from "../harness/dotnet.ts";

buildFixtures();
const { tapes } = await import("./generator.ts");
const { shrink, startAfresh, verdictsOf } = await import("./verdict.ts");
const { bodyToPause, paused } = await import("./pausing.ts");
const { generators } = await import("./rules/generators.ts");
const { tryRule } = await import("./rules/trial.ts");

const [total = 200_000, seed = 1] = process.argv.slice(2, 4).map(Number);
const onlyPausing = process.argv[4] === "pausing";
const onlyRule = onlyPausing ? undefined : process.argv[4];
const rules = Object.keys(generators);
if (onlyRule && !rules.includes(onlyRule)) throw new Error(`There is no rule ${onlyRule}. Use ${rules.join(", ")}.`);

const batchSize = 250;
const tally: Record<string, number> = {};

function count(judge) {
  tally[judge] = (tally[judge] ?? 0) + 1;
}

async function tryAnyTrees(seed, size, given, pauses) {
  const [options, makeBody] = pauses ? [{ ...given, variant: paused }, bodyToPause] : [given];
  const batch = fc.sample(tapes, { seed, numRuns: size });
  for (const { judge = "wrong", tape } of await verdictsOf(batch, options, makeBody)) {
    count(judge);
    if (judge === "wrong") console.log(await shrink(tape, options, makeBody), JSON.stringify({ ...given, pauses }));
  }
}

async function tryTreesFor(rule, seed, size) {
  const { judges, faults } = await tryRule(rule, seed, size);
  judges.forEach(count);
  for (const fault of faults) console.log(fault);
}

for (let batch = 0, done = 0; done < total; batch++, done += batchSize) {
  const [batchSeed, size] = [seed * 1e6 + done, Math.min(batchSize, total - done)];
  // Assemblies are never unloaded.
  if (done % 2500 === 0) await startAfresh({ isHot: done % 10_000 < 7500 });
  // Every fifth batch is for the next of the optimiser's rules, and another awaits and yields.
  const rule = onlyRule ?? (!onlyPausing && batch % 5 === 4 && rules[Math.floor(batch / 5) % rules.length]);
  if (rule) await tryTreesFor(rule, batchSeed, size);
  else await tryAnyTrees(batchSeed, size, { optimize: batch % 3 !== 0 }, onlyPausing || batch % 5 === 2);
  if ((done + batchSize) % 10_000 === 0) console.log(done + batchSize, tally);
}
console.log(`${total} trees. Their comparisons, by the judge that agreed with Ilex:`, tally);
process.exitCode = tally.wrong ? 1 : 0;
