// npm run fuzz:bodies -- [count] [first]: fails if the JIT refuses a mutant that the verifier passed.
import { tryMutants } from "./trial.ts";

const [count = 100_000, first = 0] = process.argv.slice(2).map(Number);
const batch = 5000;
const tally = { mutants: count, passed: 0, faults: 0 };
for (let done = 0; done < count; done += batch) {
  const { passed, faults } = tryMutants(first + done, Math.min(batch, count - done));
  for (const fault of faults) console.log(`${fault}\n`);
  tally.passed += passed;
  tally.faults += faults.length;
}
console.log(tally);
if (tally.faults > 0) process.exitCode = 1;
