import { beforeAll, expect, test } from "vitest";
import { corpus, differences, isRejected, judgeTexts } from "./csharp-judge.ts";
import { generatedTexts } from "./generator.ts";

const groups = {
  accepted: [...corpus("expressions"), ...corpus("statements")],
  rejected: corpus("rejected"),
  generated: generatedTexts(1, 2500),
};
const verdicts = {};

beforeAll(() => {
  const all = judgeTexts(Object.values(groups).flat());
  for (const [name, texts] of Object.entries(groups)) verdicts[name] = all.splice(0, texts.length);
});

test("over 400 lambdas have the type and the values that the C# compiler gives them", () => {
  expect(differences(verdicts.accepted)).toEqual([]);
  expect(verdicts.accepted.filter(({ ilex }) => isRejected(ilex))).toEqual([]);
  expect(verdicts.accepted.length).toBeGreaterThan(400);
});

test("what the C# compiler rejects, Ilex rejects", () => {
  expect(verdicts.rejected.filter(({ ilex, csharp }) => !isRejected(ilex) || !isRejected(csharp))).toEqual([]);
});

test("generated text means to Ilex what it means to the C# compiler", () => {
  expect(differences(verdicts.generated)).toEqual([]);
  expect(verdicts.generated.filter(({ ilex }) => !isRejected(ilex)).length).toBeGreaterThan(500);
});
