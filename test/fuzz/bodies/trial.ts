// Asks the verifier about mutants, and the JIT about those that pass.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { AssemblyBuilder, Label, verify } from "ilex";
import { Code } from "../../../src/cil/code.ts";
import { layOut } from "../../../src/cil/layout.ts";
import { methodListing } from "../../../src/cil/listing.ts";
import { MethodBody } from "../../../src/cil/method-body.ts";
import { scratch } from "../../harness/dotnet.ts";
import { answersOf, Dice } from "../judges.ts";
import { Mutator } from "./mutations.ts";
import { draftOf, judge, seeds } from "./seeds.ts";

function bodyOf({ lines, locals, handlers, maxStack }) {
  const code = new Code();
  for (const line of lines) {
    if (line instanceof Label) line.index = code.length;
    else code.append(line[0], line[1]);
  }
  const labels = lines.filter((line) => line instanceof Label);
  return new MethodBody(code, layOut(code, labels), locals, handlers, maxStack, true);
}

function mutantOf(number) {
  const dice = new Dice(number);
  const mutator = new Mutator(dice, draftOf(dice.pick(seeds)));
  for (let count = dice.pick([1, 1, 1, 2, 2, 3]); count > 0; count--) mutator.mutate();
  return mutator.draft;
}

/** The verifier reads the written file, as the JIT does. The JIT is asked with its optimiser and without. */
function judged(drafts) {
  const assembly = new AssemblyBuilder("Mutants", { verify: false, skipVisibility: true });
  const type = assembly.defineType("Mutants", { static: true });
  const methods = drafts.map((draft, index) => {
    const method = type.defineMethod(`M${index}`, { static: true });
    method.copyFrom(draft.method);
    method.data.setCode(bodyOf(draft));
    return method;
  });
  const folder = scratch();
  const path = join(folder, "Mutants.dll");
  assembly.save(path);
  const refused = new Set(
    verify(path, { references: [judge] }).errors.map(({ message }) => /Mutants\.(M\d+)/.exec(message)[1]),
  );
  const passed = methods.filter(({ name }) => !refused.has(name));
  const names = passed.map(({ name }) => name);
  const verdicts = ["0", "1"].map((tiered) =>
    answersOf([judge, path], names, folder, { DOTNET_TieredCompilation: tiered }),
  );
  rmSync(folder, { recursive: true });
  const faults = passed.flatMap((method, index) => {
    const verdict = verdicts.map((each) => each[index]).find((each) => each !== "compiled");
    return verdict ? [{ index: methods.indexOf(method), verdict, listing: methodListing(method, method.body) }] : [];
  });
  return { passed: passed.length, faults };
}

export const trySeeds = () => ({ count: seeds.length, ...judged(seeds.map(draftOf)) });

/** Mutants are numbered, and a number always gives the same one. */
export function tryMutants(first, count) {
  const { passed, faults } = judged(Array.from({ length: count }, (_, index) => mutantOf(first + index)));
  return {
    passed,
    faults: faults.map(({ index, verdict, listing }) => `Mutant ${first + index}: ${verdict}\n${listing}`),
  };
}
