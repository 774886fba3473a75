// What the rules' generators share.
import { Expression as E } from "ilex";

export const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const withVariables = (scope, ...variables) => ({ ...scope, variables: [...scope.variables, ...variables] });
export const capturable = (scope) => ({ ...scope, variables: scope.variables.filter(({ isByRef }) => !isByRef) });

/** Mostly a leaf, but at times any small tree, so that a rule meets the other rules and every kind of node. */
export const operand = (g, type, scope) => g.tree(type, { ...scope, depth: g.pick([0, 0, 0, 1, 1, 2]) });

export const sometimesNoted = (g, node) => (g.below(3) === 2 ? g.noted(node) : node);

/** The least and the greatest value of an integer type. */
export function rangeOf({ primitive }) {
  const bits = BigInt(/\d+/.exec(primitive)?.[0] ?? (primitive === "Char" ? 16 : 8));
  return /^(Int|SByte)/.test(primitive) ? [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n] : [0n, (1n << bits) - 1n];
}

/** A constant of an integer type, an enum or char, wrapped around into the type's range. */
export function integer(value, type) {
  const [least, most] = rangeOf(type);
  const size = most - least + 1n;
  const wrapped = ((((value - least) % size) + size) % size) + least;
  return E.constant(type.primitive === "Char" ? String.fromCharCode(Number(wrapped)) : wrapped, type);
}

export const edgeOf = (g, type) =>
  g.pick([0n, 1n, -1n, 2n, 31n, 2n ** 31n, 2n ** 32n, 2n ** 53n + 1n, ...rangeOf(type)]);
