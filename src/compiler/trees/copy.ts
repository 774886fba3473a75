import type { Expression } from "../../expressions/expression.ts";
import { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { childrenOf, fold, walk, withChildren } from "../../expressions/traversal.ts";
import { Borrow, BoxOf, Temporary } from "./intrinsics.ts";
import { labelsPlacedBy } from "./labels.ts";
import { replacing } from "./origins.ts";
import { rebuild } from "./rebuild.ts";
import { variablesDeclaredBy } from "./variables.ts";

export type Renaming = Map<ParameterExpression, ParameterExpression>;

/**
 * A reduced tree with variables, labels and lambdas of its own, so that it can stand beside the original.
 * `variables` may rename some free ones too, and is told of all the new ones.
 */
export function copyOf<Tree extends Expression>(tree: Tree, variables: Renaming): Tree {
  const labels = new Map<LabelTarget, LabelTarget>();
  walk(tree, (node) => {
    for (const each of variablesDeclaredBy(node)) {
      if (!(each instanceof Temporary))
        variables.set(each, new ParameterExpression(each.type, each.name, each.isByRef));
    }
    for (const each of labelsPlacedBy(node)) labels.set(each, new LabelTarget(each.type, each.name));
    return childrenOf(node);
  });
  const variable = (each: ParameterExpression) => variables.get(each) ?? each;
  const label = (each: LabelTarget) => labels.get(each) ?? each;

  function copy(node: Expression, children: readonly Expression[]): Expression {
    const first = children[0] as Expression;
    if (node instanceof BoxOf) return new BoxOf(variable(node.variable));
    if (node instanceof Borrow) return new Borrow(variable(node.variable), first);
    switch (node.kind) {
      case "parameter":
        return variable(node);
      case "lambda":
        return new LambdaExpression(node.type, first, node.parameters.map(variable), node.name, node.tailCall, false);
      case "block":
      case "try":
      case "loop":
      case "label":
      case "goto":
        return withChildren(node, children, { variable, label });
      default:
        return rebuild(node, children);
    }
  }
  return fold<Expression>(tree, (node, children) => replacing(node, copy(node, children))) as Tree;
}
