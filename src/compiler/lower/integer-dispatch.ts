import { Label, type LocalVariable } from "../../cil/instruction.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { present } from "../../support/errors.ts";
import type { Type } from "../../types/type.ts";
import { emitLiteral } from "./constants.ts";
import type { Context } from "./context.ts";
import { isUnsigned } from "./conversions.ts";

export interface Entry {
  readonly key: bigint;
  readonly label: Label;
}

const fewestInTable = 3;
const mostTestedInTurn = 3;

/**
 * Jumps by the integer on the stack: through a table for each dense run of keys, with a binary search among the runs.
 * Of entries with one key, the first wins.
 */
export function dispatchOnInteger(entries: Entry[], type: Type, otherwise: Label, cx: Context): void {
  entries.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0));
  const distinct = entries.filter(({ key }, index) => key !== entries[index - 1]?.key);
  const starts = runStarts(distinct, cx);
  const value = cx.stash(type);
  const search = (start: number, end: number): void => {
    const { il } = cx;
    if (end - start <= mostTestedInTurn) {
      for (let run = start; run < end; run++) {
        const members = distinct.slice(starts[run], starts[run + 1]);
        if (members.length > 1) jumpByTable(members, value, otherwise, cx);
        else jumpIfEqual(present(members[0]), value, cx);
      }
      il.emit(OpCodes.Br_S, otherwise);
      return;
    }
    const middle = (start + end) >>> 1;
    const upper = new Label();
    cx.local(value, "load");
    emitLiteral(il, present(distinct[present(starts[middle])]).key, type);
    il.emit(isUnsigned(type) ? OpCodes.Bge_Un_S : OpCodes.Bge_S, upper);
    search(start, middle);
    il.mark(upper);
    search(middle, end);
  };
  search(0, starts.length);
  cx.release(value);
}

/** Splits sorted entries into runs that would fill at least half of a table. An entry with no such run stands alone. */
function runStarts(entries: readonly Entry[], { optimizer }: Context): number[] {
  const starts: number[] = [];
  for (let start = 0, end = 1; start < entries.length; start = end++) {
    const { key } = present(entries[start]);
    while (end < entries.length && present(entries[end]).key - key < 2 * (end - start + 1)) end++;
    if (end - start < fewestInTable || !optimizer.fires("jumpTables")) end = start + 1;
    starts.push(start);
  }
  return starts;
}

function jumpIfEqual({ key, label }: Entry, value: LocalVariable, cx: Context): void {
  cx.local(value, "load");
  emitLiteral(cx.il, key, value.localType);
  cx.il.emit(OpCodes.Beq_S, label);
}

/** Falls through if the value is outside the run. */
function jumpByTable(run: readonly Entry[], value: LocalVariable, otherwise: Label, cx: Context): void {
  const { il } = cx;
  const { localType: type } = value;
  const first = present(run[0]);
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
