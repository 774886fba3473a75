// npm run fuzz -- [trees] [seed]: holds generated trees against Expression.Compile, and shrinks those that differ.
import fc from "fast-check";
import { buildFixtures } from "../harness/dotnet.ts";

buildFixtures();
const { tapes } = await import("./generator.ts");
const { shrink, verdictsOf } = await import("./verdict.ts");
const { restartHost } = await import("../harness/oracle.ts");

const [total = 200_000, seed = 1] = process.argv.slice(2).map(Number);
const batchSize = 250;
const tally: Record<string, number> = {};
for (let done = 0; done < total; done += batchSize) {
  const batch = fc.sample(tapes, { seed: seed * 1e6 + done, numRuns: Math.min(batchSize, total - done) });
  const options = { optimize: (done / batchSize) % 3 !== 0 };
  for (const { judge = "wrong", tape } of await verdictsOf(batch, options)) {
    tally[judge] = (tally[judge] ?? 0) + 1;
    if (judge === "wrong") console.log(await shrink(tape, options), JSON.stringify(options));
  }
  if ((done + batchSize) % 10_000 === 0) {
    console.log(done + batchSize, tally);
    // Assemblies are never unloaded.
    await restartHost();
  }
}
console.log(`${total} trees, by the judge that agreed with Ilex:`, tally);
process.exitCode = tally.wrong ? 1 : 0;
