// Gives printed trees to the C# compiler, and runs what it makes beside the trees themselves.
import { join } from "node:path";
import fc from "fast-check";
import { compile, Expression as E, Types, TypeUniverse, toCSharp } from "ilex";
import { caseOf, tapes } from "../fuzz/generator.ts";
import { modelsPath, scratch, tryCsc } from "../harness/dotnet.ts";
import { agreesButForDelegates, sharedHost } from "../harness/oracle.ts";
import { corpus, isRejected, judgeTexts } from "../syntax/csharp-judge.ts";

const corpora =
  "expressions statements metadata dynamic patterns collections functions generics flow edges pauses".split(" ");

/** Each verdict has the printed `text`, and a `fault` unless it compiles and agrees. */
export function judgeCorpus(texts = corpora.flatMap(corpus)) {
  return judgeTexts(texts, undefined, toCSharp).map(({ text, ilex, csharp }) => ({
    text,
    fault: ilex === csharp && ilex ? undefined : isRejected(csharp) ? csharp : `differs: ${csharp}\nfrom: ${ilex}`,
  }));
}

export const generatedCases = (seed, numRuns) => fc.sample(tapes, { seed, numRuns }).map((tape) => caseOf(tape));

export async function judgeTrees(cases) {
  const verdicts = cases.map((each) => ({ ...each, text: toCSharp(each.lambda), fault: undefined }));
  const types = new TypeUniverse({ references: [modelsPath, build(verdicts)] });
  const built = verdicts.flatMap((verdict, index) => (verdict.fault ? [] : { verdict, index }));
  const { methods } = compile(built.map(({ verdict }) => verdict.lambda));
  const comparisons = await (await sharedHost()).compareAll(
    built.map(({ verdict: { lambda, rows }, index }, position) => ({
      lambda: callOf(types.get(`Printed${index}`).getMethod("Run"), lambda),
      method: methods[position],
      rows,
    })),
  );
  for (const [position, { rows }] of comparisons.entries()) {
    const row = rows.find((each) => !agreesButForDelegates(each));
    if (row) built[position].verdict.fault = `differs: ${JSON.stringify(row.difference ?? row.unjudged)}`;
  }
  return verdicts;
}

/** The method takes and gives objects, since its universe has types of its own. */
function callOf(method, { parameters, returnType }) {
  const call = E.call(
    method,
    parameters.map((each) => (each.isByRef ? each : E.convert(each, Types.object))),
  );
  return E.lambda(returnType.isVoid ? call : E.convert(call, returnType), parameters);
}

let builds = 0;

/** The compiler stops after the stage that finds errors, so it runs again without those trees until none is left. */
function build(verdicts) {
  const output = join(scratch(), `Printed${builds++}.dll`);
  const classOf = ({ lambda: { parameters, returnType }, text, fault }, index) => {
    const declared = parameters.map(({ isByRef, type }, at) => `${isByRef ? `ref ${type}` : "object"} _${at}`);
    const passed = parameters.map(({ isByRef, type }, at) => `${isByRef ? "ref" : `(${type})`} _${at}`);
    const [result, give] = returnType.isVoid ? ["void", ""] : ["object", "return"];
    const method = `public static ${result} Run(${declared}) { var _f = ${text}\n; ${give} _f(${passed}); }`;
    return fault ? "" : `#line 1 "${index}"\npublic class Printed${index} { ${method} }\n`;
  };
  for (;;) {
    const source = verdicts.map(classOf).join("");
    const { status, stdout } = tryCsc(source, output, { references: [modelsPath], flags: ["-warn:0"] });
    if (status === 0) return output;
    const errors = [...stdout.matchAll(/(\d+)(\(\d+,\d+\): error .*)/g)];
    if (errors.length === 0) throw new Error(stdout);
    for (const [, index, message] of errors) verdicts[index].fault ??= `rejected: ${message}`;
  }
}

/** A remark excuses only what it speaks of: an object that is made afresh can differ, but must compile. */
export function isExcused({ text, fault }) {
  const remarks = text.match(/^\/\/ .*/gm) ?? [];
  return remarks.some((remark) => !remark.includes("for all calls") || !isRejected(fault));
}

export function tally(verdicts) {
  const faulty = verdicts.filter(({ fault }) => fault);
  const wrong = faulty.filter((each) => !isExcused(each)).map(({ text, fault }) => ({ text, fault }));
  return {
    count: verdicts.length,
    agree: verdicts.length - faulty.length,
    marked: faulty.length - wrong.length,
    wrong,
  };
}
