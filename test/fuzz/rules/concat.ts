import { Expression as E, Types } from "ilex";
import { T } from "../../harness/oracle.ts";
import { operand, repeat, sometimesNoted, withVariables } from "./parts.ts";

const { string, object } = Types;
const concat = (parameterTypes, args) => E.call(string.getMethod("Concat", parameterTypes), args);
const ofArray = (parts) => concat([T("string[]")], [E.newArrayInit(string, parts)]);
const separately = (parts, type = string) =>
  concat(
    parts.map(() => type),
    parts,
  );

/** Overloads and arguments that only look like those that merge. */
const lookalikes = [
  (parts) => concat([T("System.Collections.Generic.IEnumerable<string>")], [E.newArrayInit(string, parts)]),
  (parts) => concat([T("object[]")], [E.newArrayInit(string, parts)]),
  (parts) => concat([T("string[]")], [E.block(E.newArrayInit(string, parts))]),
  (parts) => concat([T("string[]")], [E.newArrayBounds(string, E.constant(parts.length))]),
  (parts) =>
    parts.length > 0 && parts.length < 4
      ? separately(parts, object)
      : concat([T("string[]")], [E.default(T("string[]"))]),
];

export function concatenations(g, outer) {
  const text = g.variable(string);
  const scope = withVariables(outer, text);
  const part = () =>
    g.pick([
      () => g.noted(E.constant(g.pick(["a", "b", "", null]), string)),
      () => text,
      () => E.assign(text, E.constant(g.pick(["x", "y", null]), string)),
      () => operand(g, string, scope),
    ])();
  const join = (parts) => {
    if (g.below(10) === 9) return g.pick(lookalikes)(parts);
    if (parts.length < 2 || parts.length > 4 || g.below(4) === 3) return ofArray(parts);
    return parts.length === 2 && g.below(2) ? E.add(...parts, separately(parts).method) : separately(parts);
  };
  /** A concatenation that has `count` parts in all, some of its inner ones having none. */
  const nested = (count, depth) => {
    if (depth === 0) return join(repeat(count, part));
    const cuts = [0, ...g.times(3, () => g.below(count + 1)).sort((a, b) => a - b), count];
    const sizes = cuts.slice(1).map((end, index) => end - cuts[index]);
    const joined = join(sizes.map((size) => (size === 1 && g.below(3) < 2 ? part() : nested(size, g.below(depth)))));
    return g.below(4) === 3 ? sometimesNoted(g, joined) : joined;
  };
  const count = g.pick([0, 1, 1, 2, 3, 4, 5, 6, 31, 32, 33]);
  return E.block([text], E.assign(text, E.constant("t")), nested(count, 1 + g.below(3)));
}
