import { fromJson, parseLambda, parseLambdaFile, Types, toJson } from "ilex";
import { beforeAll, describe, expect, test } from "vitest";
import { results } from "../harness/oracle.ts";
import { corpus, differences, isRejected, judgeTexts, textOptions } from "./csharp-judge.ts";
import { generatedTexts } from "./generator.ts";

const groups = {
  accepted: "expressions statements metadata patterns collections functions generics flow edges pauses"
    .split(" ")
    .flatMap(corpus),
  untrusted: corpus("untrusted-dynamic"),
  rejected: corpus("rejected"),
  generated: generatedTexts(1, 1500),
};
const verdicts = {};

const typeOf = (name) => textOptions().types.get(`Features.${name}`);
const untrustedOptions = () => ({ ...textOptions(), allow: ["Loose", "Rule"].map(typeOf) });
const trusted = (text, options = {}) => parseLambda(text, { ...textOptions(), trusted: true, ...options });

beforeAll(() => {
  const all = judgeTexts(Object.values(groups).flat(), (text) =>
    groups.untrusted.includes(text) ? untrustedOptions() : { trusted: true },
  );
  for (const [name, texts] of Object.entries(groups)) verdicts[name] = all.splice(0, texts.length);
});

test("over 1,000 lambdas have the type and the values that the C# compiler gives them", () => {
  expect(differences(verdicts.accepted)).toEqual([]);
  expect(verdicts.accepted.filter(({ ilex }) => isRejected(ilex))).toEqual([]);
  expect(verdicts.accepted.length).toBeGreaterThan(1000);
});

test("what the C# compiler rejects, Ilex rejects", () => {
  expect(verdicts.rejected.filter(({ ilex, csharp }) => !isRejected(ilex) || !isRejected(csharp))).toEqual([]);
});

test("generated text means to Ilex what it means to the C# compiler", () => {
  expect(differences(verdicts.generated)).toEqual([]);
  expect(verdicts.generated.filter(({ ilex }) => !isRejected(ilex)).length).toBeGreaterThan(300);
});

// test/extended/dynamic-text.test.ts has the C# compiler judge the rest.
describe("a dynamic value", () => {
  test("is bound at run time, in a tree that survives JSON and that Compile agrees with", async () => {
    const text = `() => {
      var p = new Loose(); var n = 1;
      Plain.Swap(p.N, ref n, out string s);
      p.Inner.Run(p.Inner.Note<int>(n));
      return $"{p.Word == "AB".ToLower()} {(long)p.N} {Plain.Pick(p.N)} {s} {p.Inner.Small += 1} {p.Inner}";
    }`;
    const tree = fromJson(toJson(trusted(text)), textOptions());
    expect(await results(tree)).toEqual(["True 5 int 6 201 66"]);
  });

  test("can come from a formula's row, from a delegate's signature, and from an earlier lambda of a file", () => {
    const file = "var A = (Loose p) => p.N; Func<dynamic, int> B = x => x.Length; var C = (Loose p) => A(p).Length;";
    const trees = [
      trusted("(long)N", { membersOf: typeOf("Loose") }),
      trusted("x => x.Length", { delegateType: typeOf("Rule") }),
      trusted("x.Length", { delegateType: typeOf("Rule"), parameters: { x: Types.object } }),
      ...[...parseLambdaFile(file, { ...textOptions(), trusted: true, debug: true }).values()].slice(1),
    ];
    for (const tree of trees) expect(toJson(tree)).toContain("Microsoft.CSharp");
  });

  test("means to untrusted text what it means to C#, where nothing need be bound at run time", () => {
    expect(differences(verdicts.untrusted)).toEqual([]);
    expect(verdicts.untrusted.filter(({ ilex }) => isRejected(ilex))).toEqual([]);
  });

  test.each([
    ['Word == "ab"', "The operator =="],
    ["Word != null", "The operator !="],
    ['"a" + Word', "The operator \\+"],
    ["(long)N", "A conversion to System.Int64"],
    ["Items.Sum(x => x)", "A conversion to System.Int32"],
    ["Row[N]", "A conversion to System.Int32"],
    ["Flag ? 1 : 2", "A condition"],
    ["Flag && true", "The operator &&"],
    ["N++", "The operator \\+\\+"],
    ['Map["w"].Length', "The member Length"],
    ["Word.GetType()", "The call of GetType"],
    ["Math.Abs(N)", "The call of Abs"],
    ["Length(N)", "The call of Length"],
    ["Describe(N).Length", "The member Length"],
    ["it + Size(N)", "The operator \\+"],
    ["Twice(1)", "This call"],
    ["Word[0]", "An indexer"],
    ["new StringBuilder(N)", "The constructor of System.Text.StringBuilder"],
  ])("cannot be used by untrusted text in %s", (text, use) => {
    expect(() => parseLambda(text, { ...textOptions(), membersOf: typeOf("Loose") })).toThrow(
      new RegExp(`^<text>:1:\\d+: ${use} depends on a dynamic value.*not allowed here`),
    );
  });
});
