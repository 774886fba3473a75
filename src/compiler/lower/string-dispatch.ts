import { Label, type LocalVariable } from "../../cil/instruction.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { getOrAdd } from "../../support/collections.ts";
import { Types } from "../../types/well-known.ts";
import type { Context } from "./context.ts";
import { dispatchOnInteger } from "./integer-dispatch.ts";

/** The keys that the string may still be, where the code for them starts. */
interface Group {
  readonly label: Label;
  readonly keys: string[];
  /** The string is known to have this many characters, or more. */
  readonly leastLength: number;
}

/** Narrows the keys to one by length and by characters, so that a string is compared at most once. */
export function dispatchOnString(
  labels: ReadonlyMap<string | null, Label>,
  value: LocalVariable,
  otherwise: Label,
  cx: Context,
): void {
  const { il } = cx;
  const read = (getter: string, index?: number) => {
    cx.local(value, "load");
    if (index !== undefined) il.emitInteger(index);
    il.emit(OpCodes.Call, Types.string.getMethod(getter));
  };
  const compareWith = (key: string) => {
    cx.local(value, "load");
    il.emit(OpCodes.Ldstr, key);
    il.emit(OpCodes.Call, Types.string.getMethod("op_Equality"));
    il.emit(OpCodes.Brtrue_S, labels.get(key));
  };
  const split = ({ keys, leastLength }: Group): Iterable<Group> => {
    const shortest = keys.reduce((least, { length }) => Math.min(least, length), Infinity);
    const index = mostTellingIndex(keys, shortest);
    if (index !== undefined && index >= leastLength) {
      read("get_Length");
      il.emitInteger(shortest);
      il.emit(OpCodes.Blt_S, otherwise);
    }
    const parts = new Map<bigint, Group>();
    for (const key of keys) {
      const known = index === undefined ? key.length : index >= leastLength ? shortest : leastLength;
      const feature = BigInt(index === undefined ? key.length : key.charCodeAt(index));
      getOrAdd(parts, feature, () => ({ label: new Label(), keys: [], leastLength: known })).keys.push(key);
    }
    read(index === undefined ? "get_Length" : "get_Chars", index);
    const entries = [...parts].map(([key, { label }]) => ({ key, label }));
    dispatchOnInteger(entries, Types.int32, otherwise, cx);
    return parts.values();
  };

  cx.local(value, "load");
  il.emit(OpCodes.Brfalse_S, labels.get(null) ?? otherwise);
  const groups = [{ label: new Label(), keys: [...labels.keys()].filter((key) => key !== null), leastLength: 0 }];
  // Splitting a group adds to the list.
  for (const group of groups) {
    il.mark(group.label);
    if (group.keys.length > 1) for (const part of split(group)) groups.push(part);
    else {
      group.keys.forEach(compareWith);
      il.emit(OpCodes.Br_S, otherwise);
    }
  }
}

/** Undefined if the length tells the keys apart as well as any character that they all have. */
function mostTellingIndex(keys: readonly string[], shortest: number): number | undefined {
  let best: { index?: number; variety: number } = { variety: new Set(keys.map(({ length }) => length)).size };
  for (let index = 0; index < shortest && best.variety < keys.length; index++) {
    const variety = new Set(keys.map((key) => key[index])).size;
    if (variety > best.variety) best = { index, variety };
  }
  return best.index;
}
