import { expect, test } from "vitest";
import { rules } from "../../../src/compiler/optimize/rules.ts";
import { generators } from "./generators.ts";
import { expectSound } from "./trial.ts";

test("each of the optimiser's rules has a generator", () => {
  expect(Object.keys(generators).sort()).toEqual(rules.toSorted());
});

// test/extended runs more of them. The queries' rules share one generator.
test.each(rules)("%s fires only when optimising, and changes no result", (rule) =>
  expectSound(rule, 1, rule.startsWith("query") ? 5 : 12),
);
