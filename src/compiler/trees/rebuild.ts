import type { Expression } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { BlockExpression, ConditionalExpression } from "../../expressions/nodes/block.ts";
import { MethodCallExpression } from "../../expressions/nodes/call.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { MemberExpression } from "../../expressions/nodes/member.ts";
import { SwitchCase, SwitchExpression } from "../../expressions/nodes/switch.ts";
import { UnaryExpression } from "../../expressions/nodes/unary.ts";
import { childrenOf, withChildren } from "../../expressions/traversal.ts";
import { sameItems } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { Scaffold } from "./intrinsics.ts";
import { replacing } from "./origins.ts";

/**
 * The node with other children of the same types, in the order of `childrenOf`. Unlike `update`, it does not resolve
 * operators again: that is slow, and what a pass makes of an operand, such as a null, may not pass the factory.
 */
export function rebuild(node: Expression, children: readonly Expression[]): Expression {
  return sameItems(children, childrenOf(node)) ? node : replacing(node, remake(node, children));
}

/** As `rebuild`, for a caller that knows that a child has changed. */
export function remake(node: Expression, children: readonly Expression[]): Expression {
  const at = (index: number) => present(children[index]);
  switch (node.kind) {
    case "binary":
      return new BinaryExpression(
        node.nodeType,
        at(0),
        at(1),
        node.type,
        node.method,
        children[2] as LambdaExpression | undefined,
        node.inferred,
      );
    case "unary":
      return new UnaryExpression(node.nodeType, at(0), node.type, node.method, node.inferred);
    case "conditional":
      return new ConditionalExpression(at(0), at(1), at(2), node.type);
    case "block":
      return node instanceof Scaffold
        ? node.update(node.variables, children)
        : new BlockExpression(node.type, node.variables, children);
    case "member":
      return new MemberExpression(at(0), node.member);
    case "methodCall":
      return new MethodCallExpression(node.object && at(0), node.method, children.slice(node.object ? 1 : 0));
    case "switch": {
      let next = 1;
      const cases = node.cases.map(({ testValues }) => {
        const tests = testValues.map(() => at(next++));
        return new SwitchCase(at(next++), tests);
      });
      return new SwitchExpression(node.type, at(0), cases, node.defaultBody && at(next), node.comparison, false, false);
    }
    default:
      return withChildren(node, children);
  }
}
