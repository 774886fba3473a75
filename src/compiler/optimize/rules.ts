import { observer } from "../unit/observer.ts";

/** All that `optimize` turns on. A test fails unless each has a generator in test/fuzz/rules that makes it fire. */
export const rules = [
  "foldIntegers",
  "mergeConcat",
  "unboxConcat",
  "formats",
  "liftedChains",
  "membership",
  "equalityChains",
  "literalArrays",
  "methodGroups",
  "presizedLists",
  "queryLoops",
  "queryWhere",
  "querySelect",
  "querySelectMany",
  "querySkip",
  "queryTake",
  "querySkipWhile",
  "queryTakeWhile",
  "queryOfType",
  "queryAggregate",
  "queryAll",
  "queryAny",
  "queryAverage",
  "queryContains",
  "queryCount",
  "queryFirst",
  "queryForEach",
  "queryLast",
  "queryLongCount",
  "queryMax",
  "queryMin",
  "querySingle",
  "querySum",
  "queryToArray",
  "queryToDictionary",
  "queryToHashSet",
  "queryToList",
  "directCalls",
  "cachedDelegates",
  "slotDelegates",
  "integerDispatch",
  "jumpTables",
  "stringDispatch",
  "directBranches",
  "sharedLocals",
  "arrayData",
] as const;

export type Rule = (typeof rules)[number];

/** The only way to learn whether to optimise, so that no optimisation can go without a name. */
export class Optimizer {
  readonly #isOn: boolean;

  constructor(isOn: boolean) {
    this.#isOn = isOn;
  }

  /** Ask this last, once the rule's shape has matched: a yes counts as its firing. */
  fires(rule: Rule): boolean {
    if (this.#isOn) observer?.ruleFired(rule);
    return this.#isOn;
  }

  /** For a rule that takes work to match. `attempt` gives undefined where it does not apply. */
  apply<Input, Output>(rule: Rule, attempt: (input: Input) => Output | undefined, input: Input): Output | undefined {
    const output = this.#isOn ? attempt(input) : undefined;
    if (output !== undefined) observer?.ruleFired(rule);
    return output;
  }
}
