import { Label, type LocalVariable } from "../../cil/instruction.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { emitLiteral } from "./constants.ts";
import type { Context } from "./context.ts";
import { isUnsigned } from "./conversions.ts";

interface Entry {
  readonly key: bigint;
  readonly label: Label;
}

const fewestInTable = 3;
const mostTestedInTurn = 3;

/** Jumps by the integer on the stack: through a table for each dense run of keys, with a binary search among the runs. */
export function dispatchOnInteger(labels: ReadonlyMap<bigint, Label>, type: Type, otherwise: Label, cx: Context): void {
  const entries = [...labels].map(([key, label]) => ({ key, label })).sort((a, b) => (a.key < b.key ? -1 : 1));
  const value = cx.stash(type);
  search(denseRuns(entries), value, otherwise, cx);
  cx.release(value);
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
