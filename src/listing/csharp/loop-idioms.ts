import { sequence, statements } from "../../compiler/trees/build.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { ForEachExpression, ForExpression, WhileExpression } from "../../expressions/nodes/statements.ts";
import { someNode } from "../../expressions/traversal.ts";
import { isEmpty } from "./facts.ts";
import { type Survey, staysUnchanged } from "./survey.ts";

/** The loop that a person wrote, where a tree has it in pieces. */
export function asLoop(node: Expression, survey: Survey): Expression | undefined {
  if (node instanceof ForEachExpression) return withoutCopyOfItem(node);
  if (node.kind === "loop") return asCountedLoop(node, survey);
  if (node.kind !== "block" || node.variables.length !== 1 || node.expressions.length !== 2) return undefined;
  const [initializer, last] = node.expressions;
  const loop = last?.kind === "loop" && asCountedLoop(last, survey);
  if (!(loop instanceof ForExpression) || initializer?.nodeType !== "Assign") return undefined;
  return new ForExpression(node.variables, initializer, loop.test, loop.step, loop.body, loop);
}

export const statementsIn = (node: Expression) =>
  node.kind === "block" && node.variables.length === 0 ? node.expressions : [node];

const doesNothing = (node: Expression) => statementsIn(node).every(isEmpty);

/** The `test` of `if (test) { } else break;`. */
export function testToGoOn(node: Expression | undefined, { breakLabel }: NodeOfKind<"loop">): Expression | undefined {
  if (node?.kind !== "conditional" || !doesNothing(node.ifTrue)) return undefined;
  const { test, ifFalse } = node;
  return ifFalse.kind === "goto" && ifFalse.target === breakLabel && !ifFalse.value ? test : undefined;
}

/** `loop { if (test) { } else break; body; next: step }` */
function asCountedLoop(node: NodeOfKind<"loop">, survey: Survey): Expression | undefined {
  const [first, body, next, step, extra] = statementsIn(node.body);
  const test = testToGoOn(first, node);
  if (!test || !body || next?.kind !== "label" || next.defaultValue || !step || extra) return undefined;
  if (node.continueLabel || survey.isEntered(node)) return undefined;
  const labels = { breakLabel: node.breakLabel, continueLabel: next.target };
  return doesNothing(step)
    ? new WhileExpression(test, body, labels)
    : new ForExpression([], statements(), test, step, body, labels);
}

/** `foreach (item in c) { T x = item; ... }` is `foreach (T x in c) { ... }`. */
function withoutCopyOfItem(node: ForEachExpression): Expression | undefined {
  const { variable: item, body } = node;
  if (body.kind !== "block") return undefined;
  const [copy, ...rest] = body.expressions;
  if (copy?.nodeType !== "Assign" || copy.right !== item || copy.left.kind !== "parameter") return undefined;
  const named = copy.left;
  const others = body.variables.filter((each) => each !== named);
  const pass = sequence(body.type, others, rest);
  const usesItem = someNode(pass, (each) => each === item);
  if (others.length === body.variables.length || named.type !== item.type || usesItem) return undefined;
  return staysUnchanged(named, pass) ? new ForEachExpression(named, node.collection, pass, node) : undefined;
}
