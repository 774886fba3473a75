import { getOrAdd } from "../../support/collections.ts";
import type { Cursor } from "./cursor.ts";

// A `?` may start the arms of a conditional, or belong to `a?[i]` or to `T?`. Only a later `:` tells.

const endings = [";", ",", ")", "]", "}"];

const spareColons = new WeakMap<Cursor, readonly number[]>();

/** For each token, the most by which the colons get ahead of the question marks from there to the expression's end. */
function countSpareColons(c: Cursor): number[] {
  const counts = c.tokens.map(() => 0);
  for (let index = counts.length - 2; index >= 0; index--) {
    const ahead = index - c.position;
    if (endings.some((each) => c.at(each, ahead))) continue;
    const isAccess = c.at(".", ahead + 1) || (c.at("[", ahead + 1) && !c.at(":", c.pastBrackets(ahead + 1)));
    const own = Number(c.at(":", ahead)) - Number(c.at("?", ahead) && !isAccess);
    const next = ["(", "[", "{"].some((each) => c.at(each, ahead)) ? c.pastBrackets(ahead) : ahead + 1;
    counts[index] = Math.max(0, own + (counts[c.position + next] ?? 0));
  }
  return counts;
}

/** Whether the rest of this expression has a `:` that no other `?` accounts for. */
export function colonFollows(c: Cursor, ahead = 0): boolean {
  return (getOrAdd(spareColons, c, countSpareColons)[c.position + ahead] ?? 0) > c.colonsAwaited;
}

/** Whether `?.` or `?[` is next. */
export function atConditionalAccess(c: Cursor): boolean {
  return c.at("?") && (c.at(".", 1) || (c.at("[", 1) && !colonFollows(c, 1)));
}
