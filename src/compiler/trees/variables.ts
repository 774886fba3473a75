import { ReferenceExpression } from "../../expressions/nodes/references.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { childrenOf, type Step, walk } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { canChangeInPlace } from "../../types/purity.ts";
import { Borrow, BoxOf } from "./intrinsics.ts";
import { addressedOperands } from "./operands.ts";


export function variablesDeclaredBy(node: Expression): readonly ParameterExpression[] {
  if (node.kind === "lambda") return node.parameters;
  if (node.kind === "block") return node.variables;
  return node.kind === "try" ? node.handlers.flatMap(({ variable }) => variable ?? []) : none;
}

/** Those that a tree uses, and does not declare. Each variable must be declared once. */
export function freeVariablesOf(tree: Expression): Set<ParameterExpression> {
  const [free, declared] = [new Set<ParameterExpression>(), new Set<ParameterExpression>()];
  walk(tree, (node) => {
    for (const each of variablesDeclaredBy(node)) declared.add(each);
    const used = node instanceof BoxOf ? node.variable : node;
    if (used.kind === "parameter" && !declared.has(used)) free.add(used);
    return childrenOf(node);
  });
  return free;
}

/** The variables of a reduced tree that have one value whenever they are read, so that a copy is as good as the variable. */
export function findStableVariables(parameters: readonly ParameterExpression[], body: Expression): Set<Expression> {
  const stable = new Set<Expression>();
  /** A block's variables that have not been mentioned yet. */
  const fresh = new Set<Expression>();
  let labelCount = 0;
  const admit = (variable: ParameterExpression) => {
    if (!variable.isByRef && !canChangeInPlace(variable.type)) stable.add(variable);
  };

  function stepsOfBlock({ variables, expressions }: NodeOfKind<"block">): Step[] {
    const [own, labelsBefore] = [new Set<Expression>(variables), labelCount];
    for (const each of variables) fresh.add(each);
    return expressions.flatMap((statement): Step[] => {
      if (statement.nodeType !== "Assign" || !own.delete(statement.left)) return [statement];
      const variable = statement.left as ParameterExpression;
      // A jump back to an earlier label would assign it again.
      return [statement.right, () => fresh.delete(variable) && labelCount === labelsBefore && admit(variable)];
    });
  }

  parameters.forEach(admit);
  walk(body, (node) => {
    if (node.kind === "block") return stepsOfBlock(node);
    if (node.kind === "label") labelCount++;
    fresh.delete(node instanceof BoxOf ? node.variable : node);
    variablesDeclaredBy(node).forEach(admit);
    for (const place of placesWrittenBy(node)) stable.delete(place);
    return childrenOf(node);
  });
  return stable;
}

/** But for a struct that a member is used on. */
function placesWrittenBy(node: Expression): readonly Expression[] {
  if (node.nodeType === "Assign") return [node.left];
  if (node instanceof Borrow || node instanceof ReferenceExpression) return [node.place];
  if (node instanceof BoxOf) return [node.variable];
  if (node.kind === "member") return none;
  const [addressed, firstArgument] = [addressedOperands(node), "object" in node && node.object ? 1 : 0];
  return addressed.length > 0
    ? childrenOf(node).filter((_, index) => index >= firstArgument && addressed[index])
    : none;
}
