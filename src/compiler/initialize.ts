import type { Expression } from "../expressions/expression.ts";
import type { ParameterExpression } from "../expressions/nodes/parameter.ts";
import { childrenOf } from "../expressions/traversal.ts";
import { run, type Steps } from "../support/steps.ts";
import { Temporary } from "./intrinsics.ts";
import { rebuild } from "./rebuild.ts";
import { assign, defaultOf } from "./trees.ts";

/**
 * A block's variables start as their defaults each time it is entered, though their locals may be reused.
 * This assigns the defaults, except to a variable that one of the block's own statements assigns before any other use.
 */
export function initializeVariables(tree: Expression): Expression {
  const mentioned = new Set<ParameterExpression>();
  let jumpCount = 0;

  function* visit(node: Expression): Steps<Expression> {
    if (node.kind === "parameter") mentioned.add(node);
    if (node.kind === "goto") jumpCount++;
    const jumpsBefore = jumpCount;
    const assignedFirst = new Set<Expression>();
    const children: Expression[] = [];
    for (const child of childrenOf(node)) {
      if (node.kind === "block" && child.nodeType === "Assign" && child.left.kind === "parameter") {
        const right = yield visit(child.right);
        // An earlier jump in the block might pass over the assignment.
        if (!mentioned.has(child.left) && jumpCount === jumpsBefore) assignedFirst.add(child.left);
        mentioned.add(child.left);
        children.push(rebuild(child, [child.left, right]));
      } else children.push(yield visit(child));
    }
    const result = rebuild(node, children);
    if (result.kind !== "block") return result;
    const unset = result.variables.filter(
      (each) => !(each instanceof Temporary || each.isByRef || assignedFirst.has(each)) && mentioned.has(each),
    );
    return unset.length === 0
      ? result
      : result.update(result.variables, [
          ...unset.map((each) => assign(each, defaultOf(each.type))),
          ...result.expressions,
        ]);
  }
  return run(visit(tree));
}
