import { expect, test } from "vitest";
import { differences, isRejected, judgeTexts } from "../syntax/csharp-judge.ts";
import { generatedPauses } from "../syntax/generator.ts";

test("generated async functions and iterators do what the C# compiler's do", () => {
  const verdicts = judgeTexts(generatedPauses(1, 300));
  expect(differences(verdicts)).toEqual([]);
  expect(verdicts.filter(({ ilex }) => !isRejected(ilex)).length).toBeGreaterThan(270);
});
