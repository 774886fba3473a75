// npm run fuzz:sandbox -- [texts] [first seed]: compiles untrusted text that tries to reach what it may not.
import { buildFixtures } from "../harness/dotnet.ts";

buildFixtures();
const { fuzzSandbox } = await import("./sandbox-fuzz.ts");

const [count = 200_000, firstSeed = 1] = process.argv.slice(2).map(Number);
const batch = 10_000;
for (let done = 0; done < count; done += batch) {
  const seed = firstSeed + done / batch;
  const { faults, ...tally } = fuzzSandbox(seed, Math.min(batch, count - done));
  for (const fault of faults) console.log(fault);
  console.log(JSON.stringify({ seed, ...tally, faults: faults.length }));
  if (faults.length > 0) process.exitCode = 1;
}
