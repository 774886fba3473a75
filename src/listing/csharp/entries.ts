import { not, sequence } from "../../compiler/trees/build.ts";
import { Expression as E, type Expression, type NodeOfKind } from "../../expressions/expression.ts";
import type { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { Types } from "../../types/well-known.ts";

/** C# cannot jump into a statement, so one that a jump enters is laid out flat, with labels of its own. */
export function flattened(node: NodeOfKind<"conditional" | "loop" | "switch">): Expression {
  if (node.kind === "loop") {
    const { body, breakLabel, continueLabel, type } = node;
    const top = E.label("top");
    const start = continueLabel ? [E.label(top), E.label(continueLabel)] : [E.label(top)];
    const end = breakLabel ? [E.label(breakLabel, type.isVoid ? null : E.default(type))] : [];
    return sequence(type, [], [...start, body, E.goto(top), ...end]);
  }
  if (node.kind === "conditional") {
    const otherwise = E.label("otherwise");
    return branches(node, E.ifThen(not(node.test), E.goto(otherwise)), node.ifTrue, [[otherwise, node.ifFalse]]);
  }
  const cases = node.cases.map(({ body, testValues }) => ({ body, testValues, target: E.label("match") }));
  const jumps = cases.map(({ target, testValues }) => E.switchCase(E.goto(target), testValues));
  return branches(
    node,
    E.switch(Types.void, node.switchValue, null, node.comparison, jumps),
    node.defaultBody ?? E.default(node.type),
    cases.map(({ target, body }) => [target, body]),
  );
}

function branches(
  { type }: Expression,
  choice: Expression,
  first: Expression,
  others: readonly (readonly [LabelTarget, Expression])[],
): Expression {
  const end = E.label(type, "end");
  const leave = (body: Expression) => (type.isVoid ? [body, E.goto(end)] : [E.goto(end, body)]);
  const rest = others.flatMap(([target, body]) => [E.label(target), ...leave(body)]);
  return sequence(type, [], [choice, ...leave(first), ...rest, E.label(end, type.isVoid ? null : E.default(type))]);
}
