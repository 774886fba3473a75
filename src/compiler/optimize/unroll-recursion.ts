import type { Expression } from "../../expressions/expression.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { fold } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import type { MethodInfo } from "../../types/members.ts";
import { rebuild } from "../rebuild.ts";
import { Prelude, sequence } from "../trees.ts";

const largestBody = 30;
/** These declare nothing, so a tree of them can stand twice in a method. */
const plainKinds = new Set<Expression["kind"]>([
  "parameter",
  "constant",
  "default",
  "binary",
  "unary",
  "conditional",
  "member",
  "index",
  "methodCall",
  "new",
]);

/** Puts a small function's body in place of its calls to itself, once. The JIT does not, and it saves half of the calls. */
export function unrollRecursion(
  body: Expression,
  self: MethodInfo,
  parameters: readonly ParameterExpression[],
): Expression {
  const size = fold<number>(body, ({ kind }, sizes) =>
    plainKinds.has(kind) ? sizes.reduce((sum, each) => sum + each, 1) : Infinity,
  );
  if (size > largestBody || parameters.some(({ isByRef }) => isByRef)) return body;
  return fold<Expression>(body, (node, children) => {
    if (node.kind !== "methodCall" || node.method !== self) return rebuild(node, children);
    const prelude = new Prelude();
    const copies = new Map<Expression, Expression>(
      parameters.map((each, index) => [each, prelude.copy(present(children[index]), each.type)]),
    );
    const copy = fold<Expression>(body, (part, parts) => copies.get(part) ?? rebuild(part, parts));
    return prelude.finish(sequence(node.type, [], [copy]));
  });
}
