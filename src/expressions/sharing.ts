import { getOrAdd } from "../support/collections.ts";
import { ExpressionError } from "../support/errors.ts";
import type { Expression } from "./expression.ts";
import { fold, largestTree, reducedChildrenOf } from "./traversal.ts";

/** For work that must go through a shared node each time it is used. */
export function requireFewUses(operation: string, tree: Expression): void {
  const sum = (_: Expression, sizes: readonly number[]) => sizes.reduce((total, size) => total + size, 1);
  if (fold(tree, sum, reducedChildrenOf) > largestTree)
    throw new ExpressionError(
      `${operation}: the tree has over ${largestTree} nodes, a shared node counting each time it is used.`,
    );
}

/**
 * A shared node gives the same result wherever its variables mean the same, so it is worked on once in each context.
 */
export class Context<Result> {
  readonly results = new Map<Expression, Result>();
  #inner: Map<Expression, Context<Result>> | undefined;

  /** The one context for all that come this way, such as past the declaration of a variable. */
  after(step: Expression): Context<Result> {
    this.#inner ??= new Map();
    return getOrAdd(this.#inner, step, () => new Context());
  }
}

const mostRepeats = 1_000_000;

/** Bounds the work on shared nodes that stand in very many contexts. */
export class Repeats {
  readonly #seen = new Set<Expression>();
  #count = 0;

  constructor(private readonly operation: string) {}

  hasSeen(node: Expression): boolean {
    return this.#seen.size === this.#seen.add(node).size;
  }

  count(): void {
    if (++this.#count > mostRepeats)
      throw new ExpressionError(
        `${this.operation}: shared nodes would be gone through again over ${mostRepeats} times, each time among other variables.`,
      );
  }
}
