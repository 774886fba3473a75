import { test } from "vitest";
import { rules } from "../../src/compiler/optimize/rules.ts";
import { expectSound } from "../fuzz/rules/trial.ts";

test.each(rules)("%s changes no result of its generator's trees", (rule) =>
  // The queries' rules share one generator, and are the slowest to compare.
  expectSound(rule, 2, rule.startsWith("query") ? 30 : 100),
);
