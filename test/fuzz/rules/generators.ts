// For each of the optimiser's rules, a maker of bodies that aims at its shapes and at their edges.

import { constantArithmetic, liftedChains } from "./arithmetic.ts";
import { constantArrays } from "./arrays.ts";
import { conditions } from "./branches.ts";
import { concatenations } from "./concat.ts";
import { boxedConcatenations, formats } from "./formats.ts";
import { delegates, localFunctions, methodGroups, slotDelegates } from "./lambdas.ts";
import { listFillings } from "./lists.ts";
import { scopes } from "./locals.ts";
import { equalityChains, literalArrays, memberships } from "./membership.ts";
import { queries } from "./queries.ts";
import { ends } from "./query-ends.ts";
import { integerSwitches, stringSwitches } from "./switches.ts";

/** Each takes a `Generator` and a scope, as `caseOf` gives them. */
export const generators = {
  foldIntegers: constantArithmetic,
  mergeConcat: concatenations,
  unboxConcat: boxedConcatenations,
  formats,
  liftedChains,
  membership: memberships,
  equalityChains,
  literalArrays,
  methodGroups,
  presizedLists: listFillings,
  queryLoops: queries({}),
  ...Object.fromEntries([
    ...["Where", "Select", "SelectMany", "Skip", "Take", "SkipWhile", "TakeWhile", "OfType"].map((stage) => [
      `query${stage}`,
      queries({ stage }),
    ]),
    ...Object.keys(ends).map((end) => [`query${end}`, queries({ end })]),
  ]),
  directCalls: localFunctions,
  cachedDelegates: delegates,
  slotDelegates,
  integerDispatch: integerSwitches([1, 2, 3, 7, 1000, 2 ** 32]),
  jumpTables: integerSwitches([0, 1, 1, 1, 1, 2, 2, 3, 4, 50]),
  stringDispatch: stringSwitches,
  directBranches: conditions,
  sharedLocals: scopes,
  arrayData: constantArrays,
};
