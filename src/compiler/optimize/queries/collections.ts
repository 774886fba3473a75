import type { Expression } from "../../../expressions/expression.ts";
import { arrayAccess } from "../../../expressions/nodes/member.ts";
import { NewArrayExpression } from "../../../expressions/nodes/new.ts";
import { present } from "../../../support/errors.ts";
import { frameworkType } from "../../../types/well-known.ts";
import { assign, choose, increment, int32, statements, test } from "../../trees/build.ts";
import { SpanItem } from "../../trees/intrinsics.ts";
import { callOn, callStatic, collectionType, construct, marshalled } from "../../trees/library.ts";
import type { End, Loop, Sink } from "./end.ts";
import { enumeration } from "./routes.ts";
import { isPositive } from "./stages.ts";

// The ends that gather items in a collection.

/** A filter may pass few of many items, so little room is made on a guess. */
const mostGuessed = 16;

function toList({ state, itemType, count, most, dotnetVersion }: Loop): Sink {
  const guess = most && choose(test("LessThan", most, int32(mostGuessed)), most, int32(mostGuessed));
  const list = state.copy(construct(collectionType("List", itemType), count ?? guess ?? int32(0)));
  if (!count || dotnetVersion < 8) return { step: (item) => callOn(list, "Add", item), result: list };
  // A store through a span checks neither the room nor the item's type.
  state.run(marshalled("SetCount", list, count));
  const [span, index] = [state.copy(marshalled("AsSpan", list)), state.copy(int32(0))];
  return { step: (item) => statements(assign(new SpanItem(span, index), item), increment(index, 1)), result: list };
}

function toArray(loop: Loop): Sink {
  const { state, type, itemType, count } = loop;
  const unlessEmpty = (length: Expression, array: Expression) =>
    choose(isPositive(length), array, callStatic(frameworkType("System.Array"), "Empty", [itemType]));
  if (!count) {
    const { step, result: list } = toList(loop);
    return { step, result: unlessEmpty(callOn(list, "get_Count"), callOn(list, "ToArray")) };
  }
  const [array, index] = [state.copy(new NewArrayExpression("NewArrayBounds", type, [count])), state.copy(int32(0))];
  return {
    step: (item) => statements(assign(arrayAccess(array, [index]), item), increment(index, 1)),
    result: unlessEmpty(index, array),
  };
}

function toDictionary({ state, type, callbacks: [keyOf, elementOf], values, count }: Loop): Sink {
  const dictionary = state.copy(construct(type, count ?? int32(0), ...values));
  return {
    step: (item) => callOn(dictionary, "Add", present(keyOf)(item), elementOf?.(item) ?? item),
    result: dictionary,
  };
}

function toHashSet({ state, type, values }: Loop): Sink {
  const set = state.copy(construct(type, ...values));
  return { step: (item) => callOn(set, "Add", item), result: set };
}

const collecting = () => ({ onList: "span", job: "collect" }) as const;

export const collections: Record<string, End> = {
  ToList: { rule: "queryToList", demand: collecting, isPortable: true, sink: toList },
  ToArray: { rule: "queryToArray", demand: collecting, isPortable: false, sink: toArray },
  ToDictionary: {
    rule: "queryToDictionary",
    demand: ({ callbacks }) => (callbacks.length > 0 ? { onList: "span", probes: true } : undefined),
    isPortable: true,
    comparesItems: () => true,
    sink: toDictionary,
  },
  ToHashSet: {
    rule: "queryToHashSet",
    demand: () => enumeration,
    isPortable: true,
    comparesItems: () => true,
    sink: toHashSet,
  },
};
