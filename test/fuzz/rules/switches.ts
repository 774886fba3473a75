import { Expression as E, Types } from "ilex";
import { T } from "../../harness/oracle.ts";
import { Refs, World } from "../world.ts";
import { edgeOf, integer, operand, repeat } from "./parts.ts";

const { int32: int, string } = Types;
const integerTypes = [
  "int",
  "long",
  "uint",
  "ulong",
  "short",
  "ushort",
  "byte",
  "sbyte",
  "char",
  "Models.Small",
  "Models.Wide",
].map(T);

/** Logs the case that each probe takes. A key may be repeated, and a case may have several. */
function probing(g, scope, type, keys, probes, comparison = null) {
  const probe = g.variable(type);
  const isVoid = g.below(4) === 3;
  const body = () => {
    const value = g.below(12) === 11 ? operand(g, int, scope) : g.nextId();
    return isVoid ? g.noted(value) : value;
  };
  const rest = g.below(2) ? keys.toReversed() : [...keys];
  const cases = [];
  while (rest.length > 0) cases.push(E.switchCase(body(), rest.splice(g.below(rest.length), g.pick([1, 1, 1, 2, 3]))));
  const chosen = E.switch(isVoid ? Types.void : int, probe, isVoid && g.below(2) ? null : body(), comparison, cases);
  return E.forEach(probe, E.newArrayInit(type, probes), isVoid ? chosen : g.noted(chosen));
}

/** `gaps` are the distances between neighbouring keys. A run may wrap around the end of its type's range. */
export const integerSwitches = (gaps) => (g, scope) => {
  const type = g.pick([int, World.day, ...integerTypes]);
  let key = edgeOf(g, type) - BigInt(g.below(4));
  const keys = repeat(g.pick([3, 0, 1, 2, 3, 4, 5, 7, 13]), () => {
    key = g.below(10) === 9 ? edgeOf(g, type) : key + BigInt(g.pick(gaps));
    return key;
  });
  const probes = new Set([0n, ...keys.flatMap((each) => [each - 1n, each, each + 1n, each + 2n ** 32n])]);
  const constants = (values) => [...values].map((each) => integer(each, type));
  const tests = constants(keys);
  if (g.below(12) === 11) tests.push(g.pick([E.default(type), g.noted(integer(1n, type))]));
  return probing(g, scope, type, tests, constants(probes));
};

export function stringSwitches(g, scope) {
  const letters = g.pick(["ab", "abcd", "a\0", "az\uffff\ud800"]);
  const prefix = g.pick(["", "", "x", "xyz"]);
  const word = () => (g.below(8) === 7 ? null : prefix + g.times(3, () => g.pick(letters)).join(""));
  const keys = repeat(g.pick([3, 0, 1, 2, 4, 6, 7, 12]), word);
  const near = (key) => (key ? [key, key.slice(0, -1), `${key}a`, `q${key.slice(1)}`] : []);
  const probes = new Set([null, "", word(), ...keys.flatMap(near)]);
  // Compile throws on a repeated key among seven or more.
  const tests = [...(keys.length < 7 ? keys : new Set(keys))].map((key) =>
    key === null && g.below(2) ? E.default(string) : E.constant(key, string),
  );
  const comparison = g.pick([
    ...repeat(6, () => null),
    string.getMethod("op_Equality"),
    string.getMethod("op_Inequality"),
    Refs.getMethod("SameText"),
  ]);
  return probing(
    g,
    scope,
    string,
    tests,
    [...probes].map((each) => E.constant(each, string)),
    comparison,
  );
}
