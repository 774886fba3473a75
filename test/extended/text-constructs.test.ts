import { Expression as E, fromJson, parseLambda, Types, toJson } from "ilex";
import { expect, test } from "vitest";
import { disagreement, sharedHost } from "../harness/oracle.ts";
import { corpus, differences, isRejected, judgeTexts, textOptions } from "../syntax/csharp-judge.ts";
import { generatedConstructs, generatedMatches } from "../syntax/generator.ts";

test("generated patterns, collections, queries, functions and jumps mean what they mean to the C# compiler", () => {
  const verdicts = judgeTexts([...generatedConstructs(1, 300), ...generatedMatches(1, 500)]);
  expect(differences(verdicts)).toEqual([]);
  expect(verdicts.filter(({ ilex }) => !isRejected(ilex)).length).toBeGreaterThan(250);
});

function sampleOf(type) {
  if (type.isArray && type.elementType === Types.int32) return E.constant([3, 0, 1], type);
  if (type === Types.string) return E.constant("abc");
  if (type === Types.int32 || type === Types.object) return E.constant(3, type);
  return type.name === "Trace" || type.name === "Person" ? E.new(type) : E.default(type);
}

test("their trees survive JSON, and Compile agrees with them", async () => {
  const options = { ...textOptions(), trusted: true };
  const texts = ["patterns", "collections", "functions"].flatMap(corpus);
  const cases = texts.map((text) => {
    const lambda = fromJson(toJson(parseLambda(text, options)), options);
    return {
      lambda: E.lambda(
        E.invoke(
          lambda,
          lambda.parameters.map(({ type }) => sampleOf(type)),
        ),
      ),
    };
  });
  const comparisons = await (await sharedHost()).compareAll(cases);
  const faults = comparisons.flatMap((each, index) => {
    const fault = disagreement(cases[index].lambda, each);
    return fault && !fault.includes("Only Ilex can follow a reference") ? `${texts[index]}: ${fault.slice(-300)}` : [];
  });
  expect(faults).toEqual([]);
});
