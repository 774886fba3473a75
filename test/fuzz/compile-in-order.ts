// compile-in-order.ts <seed>: makes and compiles a fixed set of trees and texts, each by itself, in the order that the seed
// gives. Prints a hash of each assembly, or the error, by the name of the case.
import { createHash } from "node:crypto";
import fc from "fast-check";
import { compile, Expression as E, IlexError, parseLambda, Types, VerificationError } from "ilex";
import { types } from "../harness/oracle.ts";
import { corpus } from "../syntax/csharp-judge.ts";
import { generatedTexts } from "../syntax/generator.ts";
import { caseOf, tapes } from "./generator.ts";
import { generators } from "./rules/generators.ts";

const parse = (text) => parseLambda(text, { types, usings: ["Models", "System.Text"], trusted: true });
const cases = new Map();
const addTrees = (family, count, makeBody?) => {
  for (const [index, tape] of fc.sample(tapes, { seed: 1, numRuns: count }).entries())
    cases.set(`${family} ${index}`, () => caseOf(tape, makeBody).lambda);
};

addTrees("tree", 1000);
for (const [rule, makeBody] of Object.entries(generators)) addTrees(rule, 25, makeBody);
for (const text of [...corpus("expressions"), ...corpus("statements"), ...generatedTexts(1, 1500)])
  cases.set(text, () => parse(text));
// Text and trees share the delegate types that are generated for by-ref parameters.
for (const type of Object.values(Types).filter((each) => each.primitive && !each.isVoid)) {
  const parameter = E.parameter(type.makeByRefType(), "x");
  cases.set(`tree of ref ${type}`, () => E.lambda(E.lambda(parameter, parameter)));
  cases.set(`text of ref ${type}`, () => parse(`() => (ref ${type} x) => x`));
}

function outcomeOf(make, options) {
  try {
    return `bytes ${createHash("sha256").update(compile(make(), options).bytes).digest("hex")}`;
  } catch (error) {
    if (error instanceof IlexError && !(error instanceof VerificationError)) return error.message;
    throw error;
  }
}

const entries = [...cases].map(([name, make], index) => ({ name, make, options: { optimize: index % 5 !== 0 } }));
const shuffles = fc.noBias(fc.shuffledSubarray(entries, { minLength: entries.length }));
const [shuffled] = fc.sample(shuffles, { seed: Number(process.argv[2]), numRuns: 1 });
console.log(JSON.stringify(shuffled.map(({ name, make, options }) => [name, outcomeOf(make, options)])));
