import type { Expression } from "../../../expressions/expression.ts";
import { present } from "../../../support/errors.ts";
import { isPlainValue } from "../../../types/purity.ts";
import { Types } from "../../../types/well-known.ts";
import { assign, defaultOf, literal, not, operate, sequence, statements, truth, when } from "../../trees/build.ts";
import { callOn, callStatic, collectionType } from "../../trees/library.ts";
import type { Rule } from "../rules.ts";
import { type End, fail, failUnless, type Loop, type Sink } from "./end.ts";
import type { Operator } from "./query.ts";
import type { Demand } from "./routes.ts";
import type { Consumer } from "./walks.ts";

// The ends that count items, or look for one.

/** With no predicate, these leave their job to the stage before them. */
const spanOr =
  (job: Demand["job"]) =>
  ({ callbacks }: Operator): Demand => ({ onList: "span", job: callbacks.length > 0 ? undefined : job });

/** Gives `onMatch` the items that pass the predicate, if there is one. */
function matching({ callbacks: [predicate] }: Loop, onMatch: Consumer): Consumer {
  return predicate ? (item, stop) => when(predicate(item), onMatch(item, stop)) : onMatch;
}

function counting(loop: Loop): Sink {
  const total = loop.state.copy(defaultOf(loop.type));
  const one = literal(loop.type === Types.int64 ? 1n : 1, loop.type);
  const add = operate(loop.most ? "Add" : "AddChecked", total, one);
  return { step: matching(loop, () => assign(total, add)), result: total };
}

function finding({ state }: Loop, isWanted: (item: Expression) => Expression): Sink {
  const isFound = state.copy(truth(false));
  return {
    step: (item, stop) => when(isWanted(item), statements(assign(isFound, truth(true)), stop)),
    result: isFound,
  };
}

function picking(which: "First" | "Last" | "Single", isOptional: boolean): End["sink"] {
  return (loop) => {
    const { state, type, values, callbacks, isBackwards } = loop;
    const [picked, isFound] = [state.copy(values[0] ?? defaultOf(type), type), state.copy(truth(false))];
    const hasPredicate = callbacks.length > 0;
    // With no predicate, Single disposes of its enumerator before it complains of a second item.
    const hasMore = which === "Single" && !hasPredicate ? state.copy(truth(false)) : undefined;
    const onSecond = (stop: Expression) =>
      hasMore ? statements(assign(hasMore, truth(true)), stop) : fail("more than one matching element");
    const step = matching(loop, (item, stop) =>
      statements(
        ...(which === "Single" ? [when(isFound, onSecond(stop))] : []),
        assign(picked, item),
        assign(isFound, truth(true)),
        ...(which === "First" || isBackwards ? [stop] : []),
      ),
    );
    const checks = [
      ...(hasMore ? [when(hasMore, fail("more than one element"))] : []),
      ...(isOptional ? [] : [failUnless(isFound, hasPredicate ? "no matching element" : undefined)]),
    ];
    return { step, result: sequence(type, [], [...checks, picked]) };
  };
}

function picker(which: "First" | "Last" | "Single", demand: End["demand"]): Record<string, End> {
  const end = { rule: `query${which}` satisfies Rule, demand, isPortable: which === "First" } as const;
  return {
    [which]: { ...end, sink: picking(which, false) },
    [`${which}OrDefault`]: { ...end, sink: picking(which, true) },
  };
}

export const searches: Record<string, End> = {
  Count: { rule: "queryCount", demand: spanOr("count"), isPortable: true, sink: counting },
  LongCount: { rule: "queryLongCount", demand: () => ({ onList: "enumerator" }), isPortable: true, sink: counting },
  Any: {
    rule: "queryAny",
    demand: spanOr("test"),
    isPortable: true,
    sink: (loop) => finding(loop, loop.callbacks[0] ?? (() => truth(true))),
  },
  All: {
    rule: "queryAll",
    demand: () => ({ onList: "span" }),
    isPortable: true,
    sink(loop) {
      const { step, result } = finding(loop, (item) => not(present(loop.callbacks[0])(item)));
      return { step, result: not(result) };
    },
  },
  Contains: {
    rule: "queryContains",
    demand: ({ values }) => (values.length === 1 ? { onList: "span", job: "search" } : undefined),
    isPortable: false,
    comparesItems: ({ values }) => !values.every(({ type }) => isPlainValue(type)),
    sink(loop) {
      const comparer = callStatic(collectionType("EqualityComparer", loop.itemType), "get_Default", []);
      return finding(loop, (item) => callOn(comparer, "Equals", item, present(loop.values[0])));
    },
  },
  ...picker("First", spanOr("first")),
  ...picker("Last", (operator) => ({ ...spanOr("last")(operator), onList: "indexer", probes: true, wantsLast: true })),
  ...picker("Single", () => ({ onList: "span" })),
};
