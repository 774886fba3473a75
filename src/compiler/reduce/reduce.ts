import { isCompoundAssignment, isOperator } from "../../expressions/binary-operators.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BaseCallExpression } from "../../expressions/nodes/base-call.ts";
import { isStepping } from "../../expressions/nodes/unary.ts";
import { childrenOf, fold } from "../../expressions/traversal.ts";
import { present } from "../../support/errors.ts";
import { Types } from "../../types/well-known.ts";
import { simplify } from "../optimize/simplify.ts";
import { replacing } from "../origins.ts";
import { rebuild } from "../rebuild.ts";
import type { Unit } from "../unit.ts";
import { reduceCompoundAssignment, reduceInitializer, reduceStep } from "./assignments.ts";
import { inlinedLambdaOf, reduceCall, reduceInvocation } from "./calls.ts";
import { reduceConstant, reduceLiteralField } from "./constants.ts";
import { convert, reduceCoalesce, reduceConversion, reduceTypeTest } from "./conversions.ts";
import { reduceDynamic } from "./dynamic.ts";
import { reduceOperator, reduceUnaryOperator } from "./operators.ts";
import { quotation } from "./quote.ts";
import { reduceSwitch } from "./switches.ts";
import { variableList } from "./variable-list.ts";

/**
 * Rewrites a tree in the few kinds of node that map straight to IL. Each result has the type of the node that it
 * replaces, and is a place only if that was.
 */
export function reduce(tree: Expression, unit: Unit): Expression {
  return fold<Expression>(
    tree,
    (node, children) => {
      if (node.nodeType === "Quote") return unit.computeOnce(present(children[0]));
      if (node.kind === "runtimeVariables") return variableList(node.variables, unit.assembly);
      const reduced = reduceNode(withReducedChildren(node, children), unit);
      return replacing(node, unit.optimize ? simplify(reduced) : reduced);
    },
    (node) => partsToReduce(node, unit),
    mayNeedStorage,
  );
}

/** What such a node keeps in a field must be one object, however often the node is used. */
function mayNeedStorage(node: Expression): boolean {
  if (node.kind === "constant")
    return !(node.type.isValueType && node.type.primitive) || typeof node.value === "object";
  return node.kind === "dynamic" || node.nodeType === "Quote";
}

function partsToReduce(node: Expression, unit: Unit): Expression[] {
  if (node.nodeType === "Quote") return [quotation(node.operand, unit.assembly)];
  if (node.kind === "invocation") return [inlinedLambdaOf(node) ?? node.expression, ...node.arguments];
  // The New under an initializer must stay a New until the initializer is taken apart.
  if (node.kind === "memberInit" || node.kind === "listInit") return [reduceInitializer(node)];
  return childrenOf(node);
}

function withReducedChildren(node: Expression, children: Expression[]): Expression {
  if (node.kind === "memberInit" || node.kind === "listInit") return present(children[0]);
  return children.length > 0 ? rebuild(node, children) : node;
}

function reduceNode(node: Expression, unit: Unit): Expression {
  switch (node.kind) {
    case "constant":
      return reduceConstant(node, unit);
    case "binary":
      if (isOperator(node.nodeType)) return reduceOperator(node);
      if (isCompoundAssignment(node.nodeType)) return reduceCompoundAssignment(node, node.nodeType);
      return node.nodeType === "Coalesce" ? reduceCoalesce(node) : node;
    case "unary":
      return reduceUnary(node);
    case "typeBinary":
      return reduceTypeTest(node);
    case "member":
      return reduceLiteralField(node);
    case "methodCall":
    case "new":
      return reduceCall(node);
    case "extension":
      return node instanceof BaseCallExpression ? reduceCall(node) : node;
    case "invocation":
      return reduceInvocation(node);
    case "newArray":
      if (node.nodeType === "NewArrayInit") return node;
      return node.update(
        node.expressions.map((length) => (length.type === Types.int32 ? length : convert(length, Types.int32, true))),
      );
    case "switch":
      return reduceSwitch(node, unit.optimize);
    case "dynamic":
      return reduceDynamic(node, unit);
    default:
      return node;
  }
}

function reduceUnary(node: NodeOfKind<"unary">): Expression {
  const { nodeType } = node;
  if (isStepping(nodeType)) return reduceStep(node, nodeType);
  if (nodeType === "Convert" || nodeType === "ConvertChecked") return reduceConversion(node);
  return nodeType === "TypeAs" || nodeType === "Unbox" || nodeType === "ArrayLength" ? node : reduceUnaryOperator(node);
}
