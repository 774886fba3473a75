import type { Expression } from "../../expressions/expression.ts";
import { childrenOf, fold, someNode } from "../../expressions/traversal.ts";
import { Suspend } from "../trees/intrinsics.ts";

const statementKinds = new Set<Expression["kind"]>(["try", "loop", "goto", "throw"]);
const answers = new WeakMap<Expression, boolean>();

/** Whether Expression.Compile would evaluate this operand ahead of its operator, to give it an empty stack. */
export function holdsStatement(operand: Expression): boolean {
  const answer = (node: Expression, inside: readonly boolean[]) => {
    if (!answers.has(node))
      answers.set(node, statementKinds.has(node.kind) || node instanceof Suspend || inside.includes(true));
    return answers.get(node) === true;
  };
  return fold(operand, answer, (node) => (node.kind === "lambda" || answers.has(node) ? [] : childrenOf(node)));
}

/** Notes that Expression.Compile would make a method of this code, so that what it holds does not count. */
export function asSeparateMethod(code: Expression): Expression {
  answers.set(code, false);
  return code;
}

/** A filter cannot hold a try, so it must call such code, and not have it inlined. */
export function holdsTry(body: Expression): boolean {
  return someNode(
    body,
    ({ kind }) => kind === "try",
    (node) => (node.kind === "lambda" ? [] : childrenOf(node)),
  );
}
