import { expect, test } from "vitest";
import { chainsOf, differencesAfter, stages } from "../compiler/query-matrix.ts";

test.each(Object.keys(stages))("each end after %s, and any stage after that, does as LINQ does", async (name) => {
  const chains = [...chainsOf(0), ...chainsOf(1)].map((rest) => stages[name](0) + rest);
  expect(await differencesAfter(chains)).toEqual([]);
});

test("so does each end after a page of a list, or of a set", async () => {
  const page = stages.Skip() + stages.Take();
  const chains = [stages.Where(1) + page, stages.Select(1) + page, page + stages.Select(1)];
  expect(await differencesAfter([...chains, ...chains.map((chain) => `.ToHashSet()${chain}`)])).toEqual([]);
});
