import { expect, test } from "vitest";
import { tryMutants, trySeeds } from "../fuzz/bodies/trial.ts";

test("the bodies that mutants start from pass the verifier and the JIT", () => {
  const { count, passed, faults } = trySeeds();
  expect({ passed, faults }).toEqual({ passed: count, faults: [] });
});

test("the JIT compiles every mutant that the verifier passes", () => {
  const { passed, faults } = tryMutants(0, 10_000);
  expect(faults.slice(0, 3)).toEqual([]);
  expect(passed).toBeGreaterThan(2000);
});
