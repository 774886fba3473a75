// Random C# text. It knows the grammar but not the types, so some of what it writes is rejected, as it should be.
import fc from "fast-check";
import { corpus } from "./csharp-judge.ts";

const words = (text) => text.split(" ");
const numeric = words("sbyte byte short ushort int uint long ulong char float double decimal");
const typeName = fc.constantFrom(
  ...numeric,
  ...numeric,
  ...words(
    "int long int? long? uint? byte? double? decimal? bool bool? string object Small Small? Meters nint nuint nint?",
  ),
);
const literal = fc.constantFrom(
  ...words(
    `0 1 2 7 -1 31 255 256 65536 2147483647 -2147483648 2147483648 0xFFFFFFFF 1u 5L -3L 9UL 9223372036854775807`,
  ),
  ...words(`1.5 0.1f 1e30 2.50m 0m 'a' true false null default "s" Small.Two int.MaxValue byte.MaxValue double.NaN`),
);
const arithmetic = fc.constantFrom(...words("+ + - - * * / % & | ^ << >> >>>"));
const comparison = fc.constantFrom(...words("== != < <= > >="));
const fill = (template, ...parts) => fc.tuple(...parts).map((values) => template.replace(/#/g, () => values.shift()));

const expressionOver = (variable) =>
  fc
    .letrec((tie) => {
      const inner = tie("expression");
      const test = fill("# # #", inner, comparison, inner);
      const form = (weight, arbitrary) => ({ weight, arbitrary });
      return {
        expression: fc.oneof(
          { maxDepth: 3, depthSize: "medium" },
          form(8, fc.oneof(variable, variable, literal)),
          form(5, fill("# # #", inner, arithmetic, inner)),
          form(5, fill("(# # #)", inner, arithmetic, inner)),
          form(4, fill("(#)(#)", typeName, inner)),
          form(2, fill("#(#)", fc.constantFrom(...words("- + ~ checked unchecked")), inner)),
          form(2, fill("(# ? # : #)", test, inner, inner)),
          form(1, fill("(# # #)", test, fc.constantFrom(...words("&& || & | ^")), test)),
          form(1, fill("(# ?? #)", variable, inner)),
          form(1, fill("(# #= #)", variable, arithmetic, inner)),
          form(1, fill("##", variable, fc.constantFrom("++", "--"))),
          form(1, fill("Math.#(#, #)", fc.constantFrom(...words("Max Min Pow Round")), inner, inner)),
          form(1, fill("Math.#(#)", fc.constantFrom(...words("Abs Sign Floor")), inner)),
          form(1, fill("new[] { #, # }[1]", inner, inner)),
        ),
      };
    })
    .expression.filter((text) => text.length > 8);

export const generatedTexts = (seed, count) =>
  fc.sample(fill("(# a, # b) => #", typeName, typeName, expressionOver(fc.constantFrom("a", "b"))), {
    seed,
    numRuns: count,
  });

/** The same forms, over values that are dynamic in one way or another. */
export function generatedDynamicTexts(seed, count) {
  const variable = fc.constantFrom(
    ...words("a b b d d p.N p.Row[2] p.Items[1] p.Pair.Late p.Boxed p.Inner.Small p.Inner.Numbers[0]"),
  );
  const text = fill(
    "(# a, # b) => { dynamic d = a; var p = new Loose { N = b }; return (#, a, d, p.N); }",
    typeName,
    typeName,
    expressionOver(variable),
  );
  return fc.sample(text, { seed, numRuns: count });
}

/** Each group is a list of templates, in which `«group»` stands for one of that group's, and `§` for a new name. */
export function grammarOf(name) {
  const groups = corpus(name).join("\n").split("\n\n");
  return Object.fromEntries(
    groups
      .map((group) => group.split("\n"))
      .map(([title, ...lines]) => [title.slice(0, -1), lines.flatMap((line) => line.trim().split(" ¦ "))]),
  );
}

/** Texts from a grammar's group `start`. A group's first template ends the recursion. */
export function expansions(grammar, start, seed, count) {
  const textOf = (tape) => {
    let position = 0;
    let names = 0;
    const expand = (group, depth) => {
      const template = grammar[group][depth > 4 ? 0 : tape[position++ % tape.length] % grammar[group].length];
      return template.replaceAll("§", `v${++names}`).replace(/«(\w+)»/g, (_, inner) => expand(inner, depth + 1));
    };
    return expand(start, 0);
  };
  const tapes = fc.array(fc.noBias(fc.nat(99_999)), { minLength: 48, maxLength: 48 });
  return [...new Set(fc.sample(tapes, { seed, numRuns: count }).map(textOf))];
}

/** Patterns, collections, queries, functions, jumps and references, with side effects all over them. */
export const generatedConstructs = (seed, count) => expansions(grammarOf("construct-grammar"), "lambda", seed, count);

/** Short texts that try patterns, collections and deconstruction on every kind of number. */
export const generatedMatches = (seed, count) => expansions(grammarOf("construct-grammar"), "small", seed, count);

/** Async functions and iterators, with awaits and yields in every position. */
export const generatedPauses = (seed, count) => expansions(grammarOf("pause-grammar"), "lambda", seed, count);
