// Damages good input at random, for the three parsers. Each must answer with a result or an error of Ilex's own.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { compile, disassemble, fromJson, IlexError, parseLambda, TypeUniverse, toJson, verify } from "ilex";
import { modelsPath } from "../harness/dotnet.ts";
import { types } from "../harness/oracle.ts";
import { corpus } from "../syntax/csharp-judge.ts";
import { caseOf, tapes } from "./generator.ts";

/** A linear congruential generator: the same seed gives the same input everywhere. */
function randomOf(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (count) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const tokensOf = (text) => text.match(/"(?:[^"\\]|\\.)*"|\w+|=>|\s+|./gs);
const texts = ["expressions", "statements", "patterns", "collections", "functions", "rejected"]
  .flatMap(corpus)
  .map(tokensOf);
const lambdas = fc.sample(tapes, { seed: 9, numRuns: 200 }).map((tape) => caseOf(tape).lambda);
const documents = lambdas
  .map(toJson)
  .filter(({ length }) => length < 6000)
  .map(tokensOf);
const images = [readFileSync(modelsPath), compile(lambdas.slice(0, 8)).bytes];

/** Swapping a token for one of its own sort mostly keeps the syntax, and so reaches the checks behind it. */
function mutateTokens(samples, oddities, { below, pick }) {
  const tokens = [...pick(samples)];
  const sortOf = (token) => (/^\d/.test(token) ? 0 : /^\w/.test(token) ? 1 : token.startsWith('"') ? 2 : 3);
  for (let edits = 1 + below(2); edits > 0; edits--) {
    const at = below(tokens.length);
    const alike = pick(samples).filter((each) => sortOf(each) === sortOf(tokens[at] ?? ""));
    const replacements = [
      [pick(alike) ?? ""],
      [pick(alike) ?? ""],
      [pick(alike) ?? ""],
      [pick(oddities)],
      [],
      [pick(pick(samples)), tokens[at]],
    ];
    tokens.splice(at, 1, ...pick(replacements));
  }
  return tokens.join("");
}

/** A refusal by `compile`'s own check would count as an answer, so the check is made here. */
function compileAndVerify(tree) {
  if (tree.kind !== "lambda") return;
  const [error] = verify(compile(tree, { verify: false }), { strict: true, references: [modelsPath] }).errors;
  if (error) throw new Error(`Invalid IL: ${error.message}`);
}

const parsers = {
  text: {
    make: (random) =>
      mutateTokens(texts, ["\0", "\ud800", "/*", '$"{', "'", "\\u", "1e", "void", "null", "default", "this"], random),
    read: (text) => compileAndVerify(parseLambda(text, { types, usings: ["Models", "System.Text"], trusted: true })),
  },
  json: {
    make: (random) =>
      mutateTokens(
        documents,
        ["null", "-1", "1e9", "0.5", "[]", "{}", "true", '""', '"__proto__"', '"constructor"'],
        random,
      ),
    read: (json) => compileAndVerify(fromJson(json, { types })),
  },
  assembly: {
    make({ below, pick }) {
      const bytes = new Uint8Array(pick(images));
      for (let edits = 1 + below(8); edits > 0; edits--)
        bytes[below(bytes.length)] = pick([0, 1, 0x7f, 0x80, 0xff, below(256), below(32)]);
      return below(50) === 0 ? bytes.subarray(0, below(bytes.length)) : bytes;
    },
    read(bytes, seed) {
      if (seed % 3 === 0) verify(bytes, { strict: seed % 2 === 0, references: [modelsPath] });
      else if (seed % 3 === 1) disassemble(bytes);
      else
        for (const type of new TypeUniverse({ references: [bytes] }).references.listed[0].types)
          [...type.getProperties(), ...type.getMethods()].join();
    },
  },
};

export const parserNames = Object.keys(parsers);

/** Counts the inputs that were accepted and refused, and lists the rest. */
export function mutate(name, firstSeed, count) {
  const tally = { accepted: 0, refused: 0, faults: [] };
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const input = parsers[name].make(randomOf(seed));
    try {
      parsers[name].read(input, seed);
      tally.accepted++;
    } catch (error) {
      if (error instanceof IlexError) tally.refused++;
      else
        tally.faults.push({
          seed,
          input: name === "text" ? input : undefined,
          error: error.stack?.split("\n").slice(0, 4).join("\n") ?? error,
        });
    }
  }
  return tally;
}
