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
      if (node.kind === "parameter") return node;
      const reduced = reduceNode(node, children, unit);
      return replacing(node, unit.optimize ? simplify(reduced) : reduced);
    },
    (node) => partsToReduce(node, unit),
    mayNeedStorage,
  );
}

/** What such a node keeps in a field must be one object, however often the node is used. */
function mayNeedStorage(node: Expression): boolean {
  switch (node.kind) {
    case "constant":
      return typeof node.value === "object" || node.type !== node.valueType;
    case "unary":
      return node.nodeType === "Quote";
    case "dynamic":
      return true;
    default:
      return false;
  }
}

function partsToReduce(node: Expression, unit: Unit): readonly Expression[] {
  switch (node.kind) {
    case "unary":
      return [node.nodeType === "Quote" ? quotation(node.operand, unit.assembly) : node.operand];
    case "invocation":
      return [inlinedLambdaOf(node) ?? node.expression, ...node.arguments];
    // The New under an initializer must stay a New until the initializer is taken apart.
    case "memberInit":
    case "listInit":
      return [reduceInitializer(node)];
    default:
      return childrenOf(node);
  }
}

function reduceNode(node: Expression, parts: readonly Expression[], unit: Unit): Expression {
  switch (node.kind) {
    case "constant":
      return reduceConstant(node, unit);
    case "runtimeVariables":
      return variableList(node.variables, unit.assembly);
    case "memberInit":
    case "listInit":
      return present(parts[0]);
    default:
      return node.nodeType === "Quote" ? unit.computeOnce(present(parts[0])) : reduceOver(rebuild(node, parts), unit);
  }
}

/** The node's children are reduced already. */
function reduceOver(node: Expression, unit: Unit): Expression {
  switch (node.kind) {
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
