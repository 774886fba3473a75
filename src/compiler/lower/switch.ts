import { Label, type LocalVariable } from "../../cil/instruction.ts";
import type { NodeOfKind } from "../../expressions/expression.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import type { Steps } from "../../support/steps.ts";
import { Types } from "../../types/well-known.ts";
import { emitLiteral, integerOf } from "./constants.ts";
import type { Context, Use } from "./context.ts";
import { isUnsigned } from "./operators.ts";

interface Entry {
  readonly key: bigint;
  readonly label: Label;
}

const fewestInTable = 3;
const mostTestedInTurn = 3;

/** A switch on integer constants: jump tables for the dense runs of keys, and a binary search among the runs. */
export function* lowerSwitch({ switchValue, cases, defaultBody }: NodeOfKind<"switch">, use: Use, cx: Context): Steps {
  const [otherwise, end] = [new Label(), new Label()];
  const arms = cases.map(({ body, testValues }) => ({ body, testValues, label: new Label() }));
  const labels = new Map<bigint, Label>();
  // The first case with a key wins.
  for (const { testValues, label } of arms.toReversed()) {
    for (const test of testValues) labels.set(integerOf((test as NodeOfKind<"constant">).value), label);
  }
  const entries = [...labels].map(([key, label]) => ({ key, label })).sort((a, b) => (a.key < b.key ? -1 : 1));

  yield cx.lower(switchValue);
  const value = cx.stash(switchValue.type);
  search(denseRuns(entries), value, otherwise, cx);
  cx.release(value);
  for (const { body, label } of arms) {
    cx.il.mark(label);
    yield cx.lower(body, use);
    cx.il.emit(OpCodes.Br_S, end);
  }
  cx.il.mark(otherwise);
  yield defaultBody ? cx.lower(defaultBody, use) : cx.finish(Types.void, use);
  cx.il.mark(end);
}

/** Splits sorted entries into runs that would fill at least half of a table. A run too short for one is split up. */
function denseRuns(entries: readonly Entry[]): Entry[][] {
  const runs: Entry[][] = [];
  for (const entry of entries) {
    const run = runs.at(-1);
    if (run && entry.key - present(run[0]).key < 2 * (run.length + 1)) run.push(entry);
    else runs.push([entry]);
  }
  return runs.flatMap((run) => (run.length >= fewestInTable ? [run] : run.map((entry) => [entry])));
}

function search(runs: readonly Entry[][], value: LocalVariable, otherwise: Label, cx: Context): void {
  const { il } = cx;
  if (runs.length <= mostTestedInTurn) {
    for (const run of runs) jumpWithin(run, value, otherwise, cx);
    il.emit(OpCodes.Br_S, otherwise);
    return;
  }
  const [middle, upper] = [runs.length >>> 1, new Label()];
  cx.local(value, "load");
  emitLiteral(il, present(runs[middle]?.[0]).key, value.localType);
  il.emit(isUnsigned(value.localType) ? OpCodes.Bge_Un_S : OpCodes.Bge_S, upper);
  search(runs.slice(0, middle), value, otherwise, cx);
  il.mark(upper);
  search(runs.slice(middle), value, otherwise, cx);
}

/** Falls through if the value is outside the run. */
function jumpWithin(run: readonly Entry[], value: LocalVariable, otherwise: Label, cx: Context): void {
  const { il } = cx;
  const { localType: type } = value;
  const first = present(run[0]);
  if (run.length === 1) {
    cx.local(value, "load");
    emitLiteral(il, first.key, type);
    il.emit(OpCodes.Beq_S, first.label);
    return;
  }
  const span = present(run.at(-1)).key - first.key;
  const table = new Array<Label>(Number(span) + 1).fill(otherwise);
  for (const { key, label } of run) table[Number(key - first.key)] = label;
  const loadIndex = () => {
    cx.local(value, "load");
    if (first.key === 0n) return;
    emitLiteral(il, first.key, type);
    il.emit(OpCodes.Sub);
  };
  const outside = new Label();
  loadIndex();
  // `switch` takes 32 bits, so a long must be known to be in range before it is cut.
  if (type.primitive?.endsWith("64")) {
    emitLiteral(il, span, type);
    il.emit(OpCodes.Bgt_Un_S, outside);
    loadIndex();
    il.emit(OpCodes.Conv_I4);
  }
  il.emit(OpCodes.Switch, table);
  il.mark(outside);
}
