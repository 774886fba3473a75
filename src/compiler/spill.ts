import type { Expression } from "../expressions/expression.ts";
import { childrenOf, fold } from "../expressions/traversal.ts";
import { Feature, featureOf } from "./features.ts";
import { rebuild } from "./rebuild.ts";
import { holdOperands } from "./reduce/calls.ts";
import { Prelude } from "./trees.ts";

/**
 * Makes sure that each try, loop, label and goto runs with an empty stack, by moving the operands before them into temporaries:
 *
 *     F(a, try { b }, c)   =>   t = a; u = try { b }; F(t, u, c)
 */
export function spill(tree: Expression): Expression {
  const demanding = new Set<Expression>();
  const lastDemanding = (node: Expression) => childrenOf(node).findLastIndex((child) => demanding.has(child));

  function spillOperands(node: Expression): Expression {
    const prelude = new Prelude();
    if (node.nodeType === "Assign") {
      // The target's own operands go on the stack before the value, and so does a by-ref's address.
      const { left, right } = node;
      if (left.kind === "parameter" && !left.isByRef) return node;
      const target = rebuild(left, holdOperands(left, prelude));
      return prelude.finish(rebuild(node, [target, prelude.hold(right)]));
    }
    const last = lastDemanding(node);
    if (last === 0 && node.nodeType !== "NewArrayInit") return node;
    return prelude.finish(rebuild(node, holdOperands(node, prelude, last + 1)), node.type, true);
  }

  return fold<Expression>(
    tree,
    (original, children) => {
      const node =
        original.nodeType === "Assign" ? withTargetOperands(original, children) : rebuild(original, children);
      const holdsDemanding = children.some((child) => demanding.has(child));
      const result = holdsDemanding && stacksOperands(node) ? spillOperands(node) : node;
      if (holdsDemanding || featureOf(node) === Feature.Statement) demanding.add(result);
      return result;
    },
    // An assignment's target must stay a place, so its operands count as the assignment's own.
    (node) => (node.nodeType === "Assign" ? [...childrenOf(node.left), node.right] : childrenOf(node)),
  );
}

function withTargetOperands(assignment: Expression & { kind: "binary" }, children: readonly Expression[]): Expression {
  return rebuild(assignment, [rebuild(assignment.left, children.slice(0, -1)), ...children.slice(-1)]);
}

/** Whether a node keeps one child's value on the stack while it evaluates the next. */
function stacksOperands(node: Expression): boolean {
  if (node.kind === "binary") return node.nodeType !== "AndAlso" && node.nodeType !== "OrElse";
  return (
    node.kind === "methodCall" ||
    node.kind === "new" ||
    node.kind === "newArray" ||
    node.kind === "index" ||
    node.kind === "extension"
  );
}
