import type { Expression } from "../expressions/expression.ts";
import { childrenOf, fold, largestTree, reducedChildrenOf } from "../expressions/traversal.ts";
import { present } from "../support/errors.ts";
import { replacing } from "./origins.ts";
import { rebuild } from "./rebuild.ts";
import { sequence } from "./trees.ts";

/** Replaces each extension node with what it reduces to. */
export function expand<T extends Expression>(tree: T): T {
  if (isPlain(tree)) return tree;
  const replace = (node: Expression, children: Expression[]): Expression => {
    if (node.kind !== "extension" || node.isIntrinsic) return children.length > 0 ? rebuild(node, children) : node;
    const reduced = present(children[0]);
    // A reduction may have a more specific type, which the nodes above must not notice.
    return replacing(node, reduced.type === node.type ? reduced : sequence(node.type, [], [reduced]));
  };
  return fold(tree, replace, reducedChildrenOf) as T;
}

/** A quick look that spares most trees the pass. It meets a shared node each time it is used, so it must give up somewhere. */
function isPlain(tree: Expression): boolean {
  const pending = [tree];
  for (let node = pending.pop(), count = 0; node; node = pending.pop()) {
    if (node.kind === "extension" || ++count > largestTree) return false;
    for (const child of childrenOf(node))
      if (child.kind !== "parameter" && child.kind !== "constant") pending.push(child);
  }
  return true;
}
