import assert from "node:assert/strict";
import fc from "fast-check";
import { firings } from "../../harness/check-passes.ts";
import { tapes } from "../generator.ts";
import { shrink, verdictsOf } from "../verdict.ts";
import { generators } from "./generators.ts";

/** Holds trees from a rule's generator against .NET, with the optimiser and without. */
export async function tryRule(rule, seed, count) {
  const batch = fc.sample(tapes, { seed, numRuns: count });
  const trial = { faults: [], judges: [], firedIn: {} };
  for (const optimize of [true, false]) {
    const before = firings.get(rule) ?? 0;
    const verdicts = await verdictsOf(batch, { optimize }, generators[rule]);
    trial.firedIn[optimize ? "optimized" : "plain"] = (firings.get(rule) ?? 0) - before;
    trial.judges.push(...verdicts.map(({ judge = "wrong" }) => judge));
    const wrong = verdicts.find(({ judge }) => !judge);
    if (wrong)
      trial.faults.push(`${await shrink(wrong.tape, { optimize }, generators[rule])}\n${rule}, optimize ${optimize}`);
  }
  return trial;
}

export async function expectSound(rule, seed, count) {
  const { faults, judges, firedIn } = await tryRule(rule, seed, count);
  assert.equal(faults[0], undefined);
  assert.ok(firedIn.optimized >= count / 5, `${rule} fired in only ${firedIn.optimized} of ${count} trees.`);
  assert.equal(firedIn.plain, 0);
  assert.ok(judges.filter((judge) => judge === "compile").length > 0.9 * judges.length);
}
