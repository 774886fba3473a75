import type { Cursor } from "./cursor.ts";

// A `?` may start the arms of a conditional, or belong to `a?[i]` or to `T?`. Only a later `:` tells.

const endings = [";", ",", ")", "]", "}"];

/** Whether the rest of this expression has a `:` that no other `?` accounts for. */
export function colonFollows(c: Cursor, start = 0): boolean {
  let spare = -c.colonsAwaited;
  for (let ahead = start; spare <= 0 && c.peek(ahead).kind !== "end" && !endings.some((each) => c.at(each, ahead)); ) {
    const isAccess = c.at(".", ahead + 1) || (c.at("[", ahead + 1) && !c.at(":", c.pastBrackets(ahead + 1)));
    spare += Number(c.at(":", ahead)) - Number(c.at("?", ahead) && !isAccess);
    ahead = ["(", "[", "{"].some((each) => c.at(each, ahead)) ? c.pastBrackets(ahead) : ahead + 1;
  }
  return spare > 0;
}

/** Whether `?.` or `?[` is next. */
export function atConditionalAccess(c: Cursor): boolean {
  return c.at("?") && (c.at(".", 1) || (c.at("[", 1) && !colonFollows(c, 1)));
}
