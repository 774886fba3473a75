import type { Expression } from "../../expressions/expression.ts";
import { fold, reducedChildrenOf } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { sequence } from "../trees/build.ts";
import { replacing } from "../trees/origins.ts";
import { rebuild } from "../trees/rebuild.ts";

/** Replaces each extension node with what it reduces to. */
export function expand<T extends Expression>(tree: T): T {
  const replace = (node: Expression, children: readonly Expression[]): Expression => {
    if (node.kind !== "extension" || node.isIntrinsic) return children.length > 0 ? rebuild(node, children) : node;
    const reduced = present(children[0]);
    // A reduction may have a more specific type, which the nodes above must not notice.
    return replacing(node, reduced.type === node.type ? reduced : sequence(node.type, [], [reduced]));
  };
  return fold(tree, replace, reducedChildrenOf) as T;
}
