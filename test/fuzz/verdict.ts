import fc from "fast-check";
import { Expression as E, HostError, Types } from "ilex";
import { agreesButForDelegates, compileVerified, disagreement, restartHost, sharedHost } from "../harness/oracle.ts";
import { defuse } from "./defuse.ts";
import { caseOf, tapes } from "./generator.ts";
import { leaves } from "./world.ts";

/**
 * Starts a new host, so that no verdict depends on what ran before. A tree is called too few times for the JIT to
 * optimise it, so with `isHot` the JIT optimises all code at once.
 */
export async function startAfresh({ isHot }) {
  await restartHost();
  process.env.DOTNET_TieredCompilation = isHot ? "0" : "1";
  await loadLiterals();
}

/** As in a real program, code must be the first to ask for a literal. Only then does the JIT take it for a constant. */
async function loadLiterals() {
  const literals = leaves.get(Types.string).map((make) => make());
  await (await (await sharedHost()).compile(E.lambda(E.newArrayInit(Types.string, literals))))();
}

/** Compile's code can crash the process, which must not hide the other cases. */
async function compareEach(cases, judge, options) {
  // Constant arrays keep what a run wrote to them, so each comparison needs a new assembly.
  const { methods } = compileVerified(
    // Ilex may get a variant of the tree, which must do the same.
    cases.map(({ lambda, tape }) => options.variant?.(lambda, tape.length) ?? lambda),
    options,
  );
  try {
    return await (await sharedHost()).compareAll(
      cases.map((each, index) => ({ ...judge(each), method: methods[index] })),
    );
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    await loadLiterals();
    if (cases.length === 1) return [{ agrees: false, crash: error.message }];
    const half = cases.length >> 1;
    return [
      ...(await compareEach(cases.slice(0, half), judge, options)),
      ...(await compareEach(cases.slice(half), judge, options)),
    ];
  }
}

/** Each judge is asked only about the trees on which those before it differ from Ilex. */
const judges = {
  compile: (each) => each,
  defused: (each) => ({ ...each, lambda: defuse(each.lambda) }),
  interpreter: (each) => ({ ...each, interpret: true }),
};

/** For each tape, the judge that agrees with Ilex, or else the fault. */
export async function verdictsOf(batch, options = {}, makeBody?) {
  const verdicts = batch.map((tape) => ({ ...caseOf(tape, makeBody), tape, judge: undefined, fault: undefined }));
  for (const [name, judge] of Object.entries(judges)) {
    const open = verdicts.filter((each) => !each.judge);
    for (const [index, comparison] of (await compareEach(open, judge, options)).entries()) {
      if (comparison.rows?.every(agreesButForDelegates)) Object.assign(open[index], { judge: name, fault: undefined });
      else if (name === "defused") open[index].fault = comparison.crash ?? disagreement(open[index].lambda, comparison);
    }
  }
  return verdicts;
}

/** The simplest failing tape that fast-check can find, with its fault. */
export async function shrink(tape, options = {}, makeBody?) {
  const faultOf = async (each) =>
    (await verdictsOf([each], options, makeBody).catch((error) => [{ fault: error.stack }]))[0].fault;
  const holds = fc.asyncProperty(tapes, async (each) => (await faultOf(each)) === undefined);
  const { counterexample } = await fc.check(holds, { examples: [[tape]], numRuns: 1, interruptAfterTimeLimit: 20_000 });
  const smallest = counterexample?.[0] ?? tape;
  return `${await faultOf(smallest)}\ntape: ${JSON.stringify(smallest)}`;
}
