// npm run fuzz:declarations -- [count] [first]: fails if Ilex and Reflection.Emit disagree on a declaration.
import { runBatches } from "../judges.ts";
import { tryDeclarations } from "./trial.ts";

runBatches(tryDeclarations, { usual: 20_000, batch: 1000 });
