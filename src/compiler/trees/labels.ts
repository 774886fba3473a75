import type { Expression } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";

/**
 * The labels that a jump anywhere inside this node can see. A block owns the labels among its statements,
 * and a switch those of the blocks directly under it, so that one case can jump to another.
 */
export function labelsOwnedBy(node: Expression, parent: Expression | undefined): readonly LabelTarget[] {
  switch (node.kind) {
    case "loop":
      return [node.breakLabel, node.continueLabel].filter((target) => target !== null);
    case "label":
      return parent?.kind === "block" ? none : [node.target];
    case "block":
      return parent?.kind === "switch" ? none : placedIn(node);
    case "switch":
      return childrenOf(node).flatMap(placedIn);
    default:
      return none;
  }
}

function placedIn(node: Expression): readonly LabelTarget[] {
  if (node.kind !== "block") return none;
  return node.expressions.filter((statement) => statement.kind === "label").map((statement) => statement.target);
}

export function labelsPlacedBy(node: Expression): readonly LabelTarget[] {
  if (node.kind === "label") return [node.target];
  return node.kind === "loop" ? [node.breakLabel, node.continueLabel].filter((each) => each !== null) : none;
}
