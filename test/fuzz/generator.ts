// Well-typed trees of every kind, read off a tape of random numbers.
// A spent tape gives zeros, and zero always picks a leaf, so a shorter or smaller tape is a simpler tree.
import fc from "fast-check";
import { Expression as E, Types } from "ilex";
import { productions } from "./productions.ts";
import { leaves, Trace, valueTypes, World } from "./world.ts";

export const tapes = fc.array(fc.noBias(fc.nat(9999)), { minLength: 0, maxLength: 600, size: "max" });

export class Generator {
  #position = 0;
  #ids = 0;
  trace = E.parameter(Trace, "trace");

  constructor(readonly tape) {}

  below(count) {
    return (this.tape[this.#position++] ?? 0) % count;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  times(most, make) {
    return Array.from({ length: this.below(most + 1) }, make);
  }

  anyType() {
    return this.pick(valueTypes);
  }

  nextId() {
    return E.constant(++this.#ids);
  }

  variable(type) {
    return E.variable(type, `v${++this.#ids}`);
  }

  /** `scope` has the variables and labels in reach, the depth left, and whether this is in a catch or a filter. */
  tree(type, scope) {
    const isLeaf = this.below(8) === 0 || scope.depth === 0;
    const inner = { ...scope, depth: scope.depth - 1 };
    const node = isLeaf
      ? this.leaf(type, scope)
      : this.pick(productions.filter(({ gives }) => gives(type, scope))).make(this, type, inner);
    return type.isVoid || this.below(4) !== 1 ? node : this.noted(node);
  }

  /** The node's value, which is also logged. */
  noted(node) {
    return E.call(this.trace, Trace.getMethod("Note").makeGenericMethod(node.type), this.nextId(), node);
  }

  leaf(type, scope) {
    if (type.isVoid)
      return this.below(3) === 0 ? E.empty() : E.call(this.trace, Trace.getMethod("Mark"), this.nextId());
    const variables = scope.variables.filter((each) => each.type === type);
    return this.below(3) > 0 && variables.length > 0 ? this.pick(variables) : this.pick(leaves.get(type))();
  }
}

const anyBody = (g, scope) => g.tree(g.pick([Types.int32, Types.void, ...valueTypes]), scope);

/** A lambda, and rows of arguments for it. */
export function caseOf(tape, makeBody = anyBody) {
  const g = new Generator(tape);
  const parameters = [
    Types.int32,
    World.box,
    World.nullableInt,
    World.counter,
    World.vector,
    Types.int32.makeByRefType(),
  ].map((type, index) => E.parameter(type, "abncvr"[index]));
  const scope = { variables: parameters, labels: [], depth: 5, inCatch: false, inFilter: false };
  const body = makeBody(g, scope);
  // The struct argument is a copy, so its final state is noted.
  const observed = E.tryFinally(
    body,
    E.call(g.trace, Trace.getMethod("Note").makeGenericMethod(World.counter), E.constant(0), parameters[3]),
  );
  return {
    lambda: E.lambda(g.below(2) === 0 ? body : observed, g.trace, ...parameters),
    rows: [
      [{}, 1, { Field: 2 }, 3, { Count: 4 }, [5, 6, 7], 8],
      [{}, -2147483648, { Property: 1, Items: [1] }, null, { Count: -1 }, [0], 0],
    ],
  };
}
