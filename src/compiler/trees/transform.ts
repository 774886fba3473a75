import type { Expression } from "../../expressions/expression.ts";
import { childrenOf, fold } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { LongList } from "../../support/long-list.ts";
import { replacing } from "./origins.ts";
import { rebuild, remake } from "./rebuild.ts";

/** A pass that rewrites each node where it stands. A shared node is rewritten each time it is used. */
export interface Rewriter {
  /** May restate a node as another tree, before its children are rewritten. */
  before(node: Expression): Expression;
  /** `node` has the rewritten children. */
  after(node: Expression, original: Expression): Expression;
}

/** Recursion needs no lists of pending nodes and results, so it is used as deep as is safe. */
const deepestRecursion = 200;

export function transform(tree: Expression, rewriter: Rewriter): Expression {
  return recurse(tree, rewriter, 0);
}

function recurse(original: Expression, rewriter: Rewriter, depth: number): Expression {
  if (depth > deepestRecursion) return iterate(original, rewriter);
  const node = rewriter.before(original);
  const children = childrenOf(node);
  let changed: Expression[] | undefined;
  for (let index = 0; index < children.length; index++) {
    const child = recurse(children[index] as Expression, rewriter, depth + 1);
    if (child === children[index]) continue;
    changed ??= children.slice();
    changed[index] = child;
  }
  return replacing(original, rewriter.after(changed ? remake(node, changed) : node, original));
}

function iterate(tree: Expression, rewriter: Rewriter): Expression {
  const restated = new LongList<Expression>();
  const enter = (original: Expression) => {
    const node = rewriter.before(original);
    restated.push(node);
    return childrenOf(node);
  };
  const leave = (original: Expression, children: readonly Expression[]) =>
    replacing(original, rewriter.after(rebuild(present(restated.pop()), children), original));
  return fold(tree, leave, enter, false);
}
