import { Label, type LocalVariable } from "../../cil/instruction.ts";
import { OpCodes } from "../../spec/opcodes.ts";
import { getOrAdd } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { Types } from "../../types/well-known.ts";
import { emitLiteral } from "./constants.ts";
import type { Context } from "./context.ts";
import { dispatchOnInteger } from "./integer-dispatch.ts";

/** Narrows the keys to one by length and then by characters, so that a string is compared at most once. */
export function dispatchOnString(
  labels: ReadonlyMap<string | null, Label>,
  value: LocalVariable,
  otherwise: Label,
  cx: Context,
): void {
  const { il } = cx;
  const groups: { label: Label; keys: string[] }[] = [];
  const split = (keys: readonly string[], featureOf: (key: string) => number) => {
    const byFeature = new Map<bigint, (typeof groups)[number]>();
    for (const key of keys)
      getOrAdd(byFeature, BigInt(featureOf(key)), () => ({ label: new Label(), keys: [] })).keys.push(key);
    dispatchOnInteger(
      new Map([...byFeature].map(([feature, { label }]) => [feature, label])),
      Types.int32,
      otherwise,
      cx,
    );
    for (const group of byFeature.values()) groups.push(group);
  };

  cx.local(value, "load");
  il.emit(OpCodes.Brfalse_S, labels.get(null) ?? otherwise);
  cx.local(value, "load");
  il.emit(OpCodes.Call, Types.string.getMethod("get_Length"));
  split(
    [...labels.keys()].filter((key) => key !== null),
    (key) => key.length,
  );
  // Splitting a group adds to the list.
  for (const { label, keys } of groups) {
    il.mark(label);
    cx.local(value, "load");
    if (keys.length === 1) {
      il.emit(OpCodes.Ldstr, keys[0]);
      il.emit(OpCodes.Call, Types.string.getMethod("op_Equality"));
      il.emit(OpCodes.Brtrue_S, labels.get(present(keys[0])));
      il.emit(OpCodes.Br_S, otherwise);
    } else {
      const index = mostTellingIndex(keys);
      emitLiteral(il, index, Types.int32);
      il.emit(OpCodes.Call, Types.string.getMethod("get_Chars"));
      split(keys, (key) => key.charCodeAt(index));
    }
  }
}

function mostTellingIndex(keys: readonly string[]): number {
  const variety = Array.from(
    { length: present(keys[0]).length },
    (_, index) => new Set(keys.map((key) => key[index])).size,
  );
  return variety.indexOf(variety.reduce((most, each) => Math.max(most, each)));
}
