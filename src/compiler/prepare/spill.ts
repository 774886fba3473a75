import type { Expression } from "../../expressions/expression.ts";
import { present } from "../../support/errors.ts";
import { Feature, featureOf } from "../check/features.ts";
import { holdOperands } from "../reduce/calls.ts";
import { Prelude } from "../trees/build.ts";
import { rebuild } from "../trees/rebuild.ts";
import { transform } from "../trees/transform.ts";

/**
 * IL enters a try with nothing on the stack, and a jump must find the stack as its label expects. This gives each try,
 * loop, label and goto an empty one, by moving the operands before it into temporaries:
 *
 *     F(a, try { b }, c)   =>   t = a; u = try { b }; F(t, u, c)
 */
export function spill(tree: Expression): Expression {
  let open: OpenNode | null = null;
  return transform(tree, {
    before(node) {
      open = { node, outer: open, childrenDone: 0, lastDemanding: -1 };
      return node;
    },
    after(node) {
      const { outer, lastDemanding } = present(open);
      open = outer;
      // An assignment's target must stay a place, so its operands count as the assignment's own.
      const isTarget = outer?.childrenDone === 0 && outer.node.nodeType === "Assign";
      if (outer && (lastDemanding >= 0 || featureOf(node) & Feature.Statement))
        outer.lastDemanding = outer.childrenDone;
      if (outer) outer.childrenDone++;
      return lastDemanding >= 0 && !isTarget && stacksOperands(node) ? spillOperands(node, lastDemanding) : node;
    },
  });
}

interface OpenNode {
  readonly node: Expression;
  readonly outer: OpenNode | null;
  childrenDone: number;
  /** The last child that holds something that needs an empty stack. */
  lastDemanding: number;
}

function spillOperands(node: Expression, last: number): Expression {
  const prelude = new Prelude();
  if (node.nodeType === "Assign") {
    // The target's own operands go on the stack before the value, and so does a by-ref's address.
    const { left, right } = node;
    if (left.kind === "parameter" && !left.isByRef) return node;
    const target = rebuild(left, holdOperands(left, prelude));
    return prelude.finish(rebuild(node, [target, prelude.hold(right)]));
  }
  if (last === 0 && node.nodeType !== "NewArrayInit") return node;
  return prelude.finish(rebuild(node, holdOperands(node, prelude, last + 1)), node.type, true);
}

/** Whether a node keeps one child's value on the stack while it evaluates the next. */
export function stacksOperands(node: Expression): boolean {
  if (node.kind === "binary") return node.nodeType !== "AndAlso" && node.nodeType !== "OrElse";
  return (
    node.kind === "methodCall" ||
    node.kind === "new" ||
    node.kind === "newArray" ||
    node.kind === "index" ||
    node.kind === "extension"
  );
}
