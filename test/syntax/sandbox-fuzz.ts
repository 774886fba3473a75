// Untrusted text that tries to reach what it may not. It is compiled and never run: the judge reads what the IL refers to.
import { compile, parseLambda, SourceError, TypeUniverse, toJson } from "ilex";
import { MetadataReader } from "../../src/image/metadata-reader.ts";
import { PeImage } from "../../src/image/pe-reader.ts";
import { Sandbox } from "../../src/syntax/binding/sandbox/sandbox.ts";
import { checkTree } from "../../src/syntax/binding/sandbox/tree-check.ts";
import { Fault } from "../../src/syntax/source.ts";
import { libraryOf } from "./csharp-judge.ts";
import { expansions, grammarOf } from "./generator.ts";

const types = new TypeUniverse({ references: [libraryOf("Sandbox")] });
const allow = "Thing Order Finder Listener Money Shelf Countdown Door"
  .split(" ")
  .map((name) => types.get(`Open.${name}`));
export const options = { types, allow, usings: ["Open", "Closed"] };

export const lambdaOf = (body) =>
  `(Door d, Money m, Order r, Shelf s, object o, int n, string t, int[] a) => { ${body} }`;

/** The tree, or undefined if the text is refused. */
export function attempt(text, more = {}) {
  try {
    return parseLambda(text, { ...options, ...more });
  } catch (error) {
    if (error instanceof SourceError) return undefined;
    throw new Error(text, { cause: error });
  }
}

/** For a tree that was bound as trusted, and so met none of the binder's own checks. */
export function passesWalk(tree) {
  try {
    checkTree(tree, new Sandbox(allow), { start: 0, end: 0 });
    return true;
  } catch (error) {
    if (error instanceof Fault) return false;
    throw error;
  }
}

const forbiddenTypes =
  /^(Closed\.|Microsoft\.|System\.(Type$|Runtime(Type|Method)Handle|Reflection\.|IO\.|Diagnostics\.Process|Threading\.|Linq\.Expressions\.|Environment|Console|GC$))/;
const forbiddenMembers =
  /^(GetType|get_(Method|Target|StackTrace|TargetSite|Source|CurrentCulture)|DynamicInvoke|Bump)$/;

/** What the compiled trees refer to and should not. This shares nothing with the sandbox. */
export function forbiddenIn(trees) {
  const makesDelegates = (tree) => toJson(tree).includes('"CreateDelegate"');
  return [
    ...namesIn(trees.filter((tree) => !makesDelegates(tree))),
    ...namesIn(trees.filter(makesDelegates)).filter((name) => !forDelegates.test(name)),
  ];
}

/** A delegate that must equal others is made from its method's handle. */
const forDelegates = /^System\.(Type|Runtime(Type|Method)Handle|Reflection\.Method(Base|Info))$/;

function namesIn(trees) {
  const { bytes } = compile(new Map(trees.map((tree, index) => [`L${index}`, tree])));
  const { TypeRef, MemberRef } = new MetadataReader(new PeImage(bytes, "Lambdas").metadata, "Lambdas").tables;
  const typeNames = TypeRef.tokens().map(
    (token) => `${TypeRef.cell(token, "namespace")}.${TypeRef.cell(token, "name")}`,
  );
  const memberNames = MemberRef.tokens().map((token) => MemberRef.cell(token, "name"));
  // Of Activator's methods, only that of `new T()` is generic.
  const activates = (token) =>
    typeNames[TypeRef.tokens().indexOf(MemberRef.cell(token, "parent"))] === "System.Activator" &&
    !(MemberRef.cell(token, "signature")[0] & 0x10);
  return [
    ...MemberRef.tokens()
      .filter(activates)
      .map(() => "System.Activator"),
    ...typeNames.filter((name) => forbiddenTypes.test(name)),
    ...memberNames.filter((name) => forbiddenMembers.test(name)),
  ];
}

const generatedAttempts = (seed, count) =>
  expansions(grammarOf("sandbox-grammar"), "statement", seed, count).map(lambdaOf);

export function fuzzSandbox(seed, count) {
  const tally = { texts: 0, valid: 0, accepted: 0, refusedByWalk: 0, confirmed: 0 };
  const [faults, passed] = [[], []];
  for (const text of generatedAttempts(seed, count)) {
    tally.texts++;
    const [unchecked, untrusted] = [attempt(text, { trusted: true }), attempt(text)];
    if (untrusted) passed.push({ text, tree: untrusted });
    tally.accepted += Number(!!untrusted);
    if (!unchecked) continue;
    tally.valid++;
    if (passesWalk(unchecked)) passed.push({ text, tree: unchecked });
    // Some refusals go to the judge too, to show that it sees what it is there to see.
    else if (++tally.refusedByWalk <= 50) tally.confirmed += Number(forbiddenIn([unchecked]).length > 0);
  }
  if (forbiddenIn(passed.map(({ tree }) => tree)).length > 0)
    for (const { text, tree } of passed) faults.push(...forbiddenIn([tree]).map((name) => `${name} in ${text}`));
  return { faults, ...tally };
}
