// npm run fuzz:bodies -- [count] [first]: fails if the JIT refuses a mutant that the verifier passed.
import { runBatches } from "../judges.ts";
import { tryMutants } from "./trial.ts";

runBatches(tryMutants, { usual: 100_000, batch: 5000 });
