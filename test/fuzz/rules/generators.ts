// For each of the optimiser's rules, a maker of bodies that aims at its shapes and at their edges.

import { constantArithmetic, liftedChains } from "./arithmetic.ts";
import { constantArrays } from "./arrays.ts";
import { conditions } from "./branches.ts";
import { concatenations } from "./concat.ts";
import { delegates, localFunctions } from "./lambdas.ts";
import { scopes } from "./locals.ts";
import { queries } from "./queries.ts";
import { integerSwitches, stringSwitches } from "./switches.ts";

/** Each takes a `Generator` and a scope, as `caseOf` gives them. */
export const generators = {
  foldIntegers: constantArithmetic,
  mergeConcat: concatenations,
  liftedChains,
  queryLoops: queries({}),
  queryWhere: queries({ stage: "Where" }),
  querySelect: queries({ stage: "Select" }),
  queryAggregate: queries({ end: "Aggregate" }),
  queryAll: queries({ end: "All" }),
  queryAny: queries({ end: "Any" }),
  queryCount: queries({ end: "Count" }),
  queryFirstOrDefault: queries({ end: "FirstOrDefault" }),
  queryLongCount: queries({ end: "LongCount" }),
  querySum: queries({ end: "Sum" }),
  directCalls: localFunctions,
  cachedDelegates: delegates,
  integerDispatch: integerSwitches([1, 2, 3, 7, 1000, 2 ** 32]),
  jumpTables: integerSwitches([0, 1, 1, 1, 1, 2, 2, 3, 4, 50]),
  stringDispatch: stringSwitches,
  directBranches: conditions,
  sharedLocals: scopes,
  arrayData: constantArrays,
};
