import type { Expression } from "../../expressions/expression.ts";
import { fold, reducedChildrenOf } from "../../expressions/traversal.ts";

// Which of the user's nodes each of the passes' nodes stands for. It is kept only while a listing is being made.

let origins: Map<Expression, Expression> | undefined;

/** Instructions that are compiled from `tree` during `work` have their `origin` set to the nearest node that `counts`. */
export function traceOrigins<T>(tree: Expression, counts: (node: Expression) => boolean, work: () => T): T {
  const own = new Map<Expression, Expression>();
  fold(tree, (node) => counts(node) && own.set(node, node), reducedChildrenOf);
  origins = own;
  try {
    return work();
  } finally {
    origins = undefined;
  }
}

export function originOf(node: Expression): Expression | undefined {
  return origins?.get(node);
}

export function replacing<T extends Expression>(node: Expression, replacement: T): T {
  const origin = originOf(node);
  if (origin && replacement.kind !== "parameter" && !origins?.has(replacement)) origins?.set(replacement, origin);
  return replacement;
}
