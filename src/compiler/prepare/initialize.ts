import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { childrenOf, type Step, walk } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { assign, defaultOf } from "../trees/build.ts";
import { Temporary } from "../trees/intrinsics.ts";
import { remake } from "../trees/rebuild.ts";
import { transform } from "../trees/transform.ts";

/**
 * A block's variables start as their defaults each time it is entered, though their locals may be reused.
 * This assigns the defaults, except to a variable that one of the block's own statements assigns before any other use.
 */
export function initializeVariables(tree: Expression): Expression {
  const unset = findUnset(tree);
  if (unset.size === 0) return tree;
  return transform(tree, {
    before: (node) => node,
    after(node) {
      if (node.kind !== "block") return node;
      const defaults = node.variables
        .filter((each) => unset.has(each))
        .map((each) => assign(each, defaultOf(each.type)));
      return defaults.length === 0 ? node : remake(node, [...defaults, ...node.expressions]);
    },
  });
}

function findUnset(tree: Expression): Set<Expression> {
  const unset = new Set<Expression>();
  /** The variables that have not been mentioned yet, each with its block. */
  const fresh = new Map<Expression, Expression>();
  let jumpCount = 0;

  function stepsOfBlock(block: NodeOfKind<"block">): Step[] {
    for (const each of block.variables) if (!(each instanceof Temporary || each.isByRef)) fresh.set(each, block);
    const jumpsBefore = jumpCount;
    const targets: Expression[] = [];
    let assignedCount = 0;
    const noteAssignment = () => {
      const target = present(targets[assignedCount++]);
      // An earlier jump in the block might pass over the assignment.
      if (fresh.delete(target) && jumpCount > jumpsBefore) unset.add(target);
    };
    const steps: Step[] = [];
    for (const statement of block.expressions) {
      if (statement.nodeType === "Assign" && fresh.get(statement.left) === block) {
        targets.push(statement.left);
        steps.push(statement.right, noteAssignment);
      } else steps.push(statement);
    }
    return steps;
  }

  walk(tree, (node) => {
    if (node.kind === "parameter" && fresh.size > 0 && fresh.delete(node)) unset.add(node);
    if (node.kind === "goto") jumpCount++;
    return node.kind === "block" && node.variables.length > 0 ? stepsOfBlock(node) : childrenOf(node);
  });
  return unset;
}
