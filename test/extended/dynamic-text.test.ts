import { Expression as E, fromJson, parseLambda, Types, toJson } from "ilex";
import { expect, test } from "vitest";
import { disagreement, sharedHost } from "../harness/oracle.ts";
import { corpus, differences, isRejected, judgeTexts, textOptions } from "../syntax/csharp-judge.ts";
import { generatedDynamicTexts } from "../syntax/generator.ts";

const accepted = (verdicts) => verdicts.filter(({ ilex }) => !isRejected(ilex));
const boxed = (node) => (node.type.isVoid ? E.block(node, E.constant(null)) : E.convert(node, Types.object));

test("text that meets dynamic values has the type and the values that the C# compiler gives it", () => {
  const written = corpus("dynamic");
  const verdicts = judgeTexts([...written, ...generatedDynamicTexts(1, 300)]);
  expect(differences(verdicts)).toEqual([]);
  expect(accepted(verdicts.splice(0, written.length))).toHaveLength(written.length);
  expect(accepted(verdicts).length).toBeGreaterThan(100);
});

test("its trees survive JSON, and Compile agrees with them", async () => {
  const options = { ...textOptions(), trusted: true };
  const Loose = options.types.get("Features.Loose");
  const cases = corpus("dynamic").map((text) => {
    const lambda = fromJson(toJson(parseLambda(text, options)), options);
    const args = lambda.parameters.map(({ type }) =>
      type === Loose ? E.new(type) : type === Types.object ? E.constant(1, type) : E.default(type),
    );
    return {
      lambda: E.lambda(E.call(Types.string.getMethod("Concat", [Types.object]), boxed(E.invoke(lambda, args)))),
    };
  });
  const comparisons = await (await sharedHost()).compareAll(cases);
  expect(comparisons.flatMap((each, index) => disagreement(cases[index].lambda, each) ?? [])).toEqual([]);
});
