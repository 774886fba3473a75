import type { Expression } from "../../../expressions/expression.ts";
import { canBeNull, isReal } from "../../../expressions/type-rules.ts";
import { present } from "../../../support/errors.ts";
import { withoutNullable } from "../../../types/assignability.ts";
import { isPlainValue } from "../../../types/purity.ts";
import { Types } from "../../../types/well-known.ts";
import {
  assign,
  cast,
  choose,
  defaultOf,
  hasValue,
  int32,
  isNotNull,
  literal,
  not,
  operate,
  Prelude,
  statements,
  test,
  truth,
  unwrap,
  when,
  wrap,
} from "../../trees/build.ts";
import { callOn, callStatic, collectionType } from "../../trees/library.ts";
import { type End, failUnless, type Loop, type Sink } from "./end.ts";
import { enumeration } from "./routes.ts";
import type { Consumer } from "./walks.ts";

// The ends that fold items into a total.

/** Gives `use` what the selector makes of each item, unless that is null. */
function terms({ callbacks: [selector] }: Loop, use: Consumer): Consumer {
  return (item, stop) => {
    const prelude = new Prelude();
    const term = selector ? prelude.copy(selector(item)) : item;
    const isPresent = term.type.isNullable ? hasValue(term) : term.type.isValueType ? truth(true) : isNotNull(term);
    return prelude.finish(when(isPresent, use(unwrap(term), stop)), Types.void);
  };
}

const decimalOperator = (name: string, ...operands: Expression[]) => callStatic(Types.decimal, name, [], ...operands);

function plus(total: Expression, term: Expression): Expression {
  if (total.type === Types.decimal) return decimalOperator("op_Addition", total, term);
  return operate("AddChecked", total, cast(term, total.type));
}

function sum(loop: Loop): Sink {
  const numberType = withoutNullable(loop.type);
  // LINQ adds floats up as doubles.
  const total = loop.state.copy(defaultOf(numberType === Types.single ? Types.double : numberType));
  return {
    step: terms(loop, (term) => assign(total, plus(total, term))),
    result: wrap(cast(total, numberType), loop.type),
  };
}

/** Null if there was no item, or an error where the type has no null. */
function unlessEmpty({ type }: Loop, step: Consumer, isSeen: Expression, value: Expression): Sink {
  if (canBeNull(type)) return { step, result: choose(isSeen, wrap(value, type), defaultOf(type), type) };
  return { step, check: failUnless(isSeen), result: value };
}

function average(loop: Loop): Sink {
  const termType = withoutNullable(loop.method.parameterTypes[1]?.genericArguments[1] ?? loop.itemType);
  const totalType = termType === Types.decimal ? termType : isReal(termType) ? Types.double : Types.int64;
  const [total, count] = [loop.state.copy(defaultOf(totalType)), loop.state.copy(defaultOf(Types.int64))];
  const isSeen = test("NotEqual", count, defaultOf(Types.int64));
  // The total starts as the first term, which shows in the sign of a zero.
  const step = terms(loop, (term) =>
    statements(
      assign(total, choose(isSeen, plus(total, term), cast(term, totalType))),
      assign(count, operate("Add", count, literal(1n, Types.int64))),
    ),
  );
  const mean =
    totalType === Types.decimal
      ? decimalOperator("op_Division", total, decimalOperator("op_Implicit", count))
      : cast(operate("Divide", cast(total, Types.double), cast(count, Types.double)), withoutNullable(loop.type));
  return unlessEmpty(loop, step, isSeen, mean);
}

/** LINQ's overloads for numbers compare by operators, and its generic ones by the default comparer. */
const isGeneric = ({ method }: Loop) => method.data.signature.returnType.isGenericParameter;

function extreme(sense: "LessThan" | "GreaterThan"): End["sink"] {
  return (loop) => {
    const { state, type } = loop;
    const [best, isSeen] = [state.copy(defaultOf(withoutNullable(type))), state.copy(truth(false))];
    const isNoNumber = (number: Expression) => test("NotEqual", number, number);
    const isOfReals = !isGeneric(loop) && isReal(best.type);
    const step = terms(loop, (term, stop) => {
      const replace = statements(assign(best, term), assign(isSeen, truth(true)));
      const isBetter = test("OrElse", not(isSeen), beats(term, best, sense, loop));
      if (!isOfReals) return when(isBetter, replace);
      // A NaN is less than every number, so Min stops at one.
      if (sense === "GreaterThan") return when(test("OrElse", isBetter, isNoNumber(best)), replace);
      return choose(isNoNumber(term), statements(replace, stop), when(isBetter, replace), Types.void);
    });
    return unlessEmpty(loop, step, isSeen, best);
  };
}

function beats(term: Expression, best: Expression, sense: "LessThan" | "GreaterThan", loop: Loop): Expression {
  const { type } = loop;
  if (!isGeneric(loop))
    return best.type.primitive ? test(sense, term, best) : decimalOperator(`op_${sense}`, term, best);
  const comparer = callStatic(collectionType("Comparer", type), "get_Default", []);
  return test(sense, callOn(comparer, "Compare", wrap(term, type), wrap(best, type)), int32(0));
}

function aggregate({ state, type, callbacks, values: [seed], method }: Loop): Sink {
  const [combine, finish] = [present(callbacks[0]), callbacks[1]];
  const total = state.copy(seed ?? defaultOf(type), method.genericArguments[1] ?? type);
  if (seed)
    return { step: (item) => assign(total, combine(total, item)), result: cast(finish?.(total) ?? total, type) };
  const isSeen = state.copy(truth(false));
  const step = (item: Expression) =>
    choose(
      isSeen,
      assign(total, combine(total, item)),
      statements(assign(total, item), assign(isSeen, truth(true))),
      Types.void,
    );
  return { step, check: failUnless(isSeen), result: total };
}

const comparing: Omit<End, "rule" | "sink"> = {
  // Whether a generic parameter has a null is known only at run time.
  demand: ({ call, values }) => (values.length === 0 && !call.type.isGenericParameter ? enumeration : undefined),
  isPortable: false,
  comparesItems: ({ call }) => !isPlainValue(call.type),
};

export const totals: Record<string, End> = {
  Sum: { rule: "querySum", demand: () => enumeration, isPortable: true, sink: sum },
  Average: {
    rule: "queryAverage",
    demand: () => enumeration,
    isPortable: false,
    sink: average,
  },
  Min: { rule: "queryMin", ...comparing, sink: extreme("LessThan") },
  Max: { rule: "queryMax", ...comparing, sink: extreme("GreaterThan") },
  Aggregate: { rule: "queryAggregate", demand: () => ({ onList: "span" }), isPortable: true, sink: aggregate },
};
