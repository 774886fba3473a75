// Random C# text. It knows the grammar but not the types, so some of what it writes is rejected, as it should be.
import fc from "fast-check";

const words = (text) => text.split(" ");
const numeric = words("sbyte byte short ushort int uint long ulong char float double decimal");
const typeName = fc.constantFrom(
  ...numeric,
  ...numeric,
  ...words("int long int? long? uint? byte? double? decimal? bool bool? string object Small Small? Meters"),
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
