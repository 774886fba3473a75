import { isCompoundAssignment, isOperator } from "../../expressions/binary-operators.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BaseCallExpression } from "../../expressions/nodes/base-call.ts";
import { AwaitExpression } from "../../expressions/nodes/coroutines.ts";
import { ReferenceAssignExpression } from "../../expressions/nodes/references.ts";
import { isStepping, UnaryExpression } from "../../expressions/nodes/unary.ts";
import { getOrAdd } from "../../support/collections.ts";
import { Types } from "../../types/well-known.ts";
import { fuseLiftedChain } from "../optimize/lifted-chains.ts";
import { containsAsSwitch, EqualityChains } from "../optimize/membership.ts";
import { simplify } from "../optimize/simplify.ts";
import { sequence } from "../trees/build.ts";
import { Borrow } from "../trees/intrinsics.ts";
import { type Rewriter, transform } from "../trees/transform.ts";
import type { Unit } from "../unit/unit.ts";
import { reduceCompoundAssignment, reduceInitializer, reduceStep } from "./assignments.ts";
import { inlinedLambdaOf, reduceAwait, reduceCall, reduceInvocation } from "./calls.ts";
import { isLiteral, reduceConstant, reduceLiteralField } from "./constants.ts";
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
  return transform(tree, new Reducer(unit));
}

class Reducer implements Rewriter {
  #stored: Map<Expression, Expression> | undefined;
  #chains: EqualityChains | undefined;

  constructor(readonly unit: Unit) {}

  before(node: Expression): Expression {
    const { optimizer } = this.unit;
    switch (node.kind) {
      case "binary":
        if (node.nodeType === "OrElse" || node.nodeType === "AndAlso") {
          this.#chains ??= new EqualityChains();
          return optimizer.apply("equalityChains", this.#chains.asSwitches, node) ?? node;
        }
        return optimizer.apply("liftedChains", fuseLiftedChain, node) ?? node;
      case "methodCall":
        return (node.method.name === "Contains" && optimizer.apply("membership", containsAsSwitch, node)) || node;
      case "unary":
        return node.nodeType === "Quote" ? markedAsQuote(quotation(node.operand, this.unit.assembly)) : node;
      case "block":
        return node.variables.some(isByRef) ? sequence(node.type, node.variables, node.expressions) : node;
      case "invocation":
        return node.update(inlinedLambdaOf(node) ?? node.expression, node.arguments);
      // The New under an initializer must stay a New until the initializer is taken apart.
      case "memberInit":
      case "listInit":
        return reduceInitializer(node);
      default:
        return node;
    }
  }

  after(node: Expression, original: Expression): Expression {
    const { unit } = this;
    switch (node.kind) {
      case "constant":
        return isLiteral(node) ? node : this.#once(original, node, reduceConstant);
      case "binary":
        return this.#simplified(reduceBinary(node));
      case "unary":
        return node.nodeType === "Quote"
          ? this.#once(original, node, reduceQuote)
          : this.#simplified(reduceUnary(node));
      case "typeBinary":
        return reduceTypeTest(node);
      case "member":
        return reduceLiteralField(node);
      case "methodCall":
        return this.#simplified(reduceCall(node));
      case "new":
        return reduceCall(node);
      case "extension":
        if (node instanceof ReferenceAssignExpression) return new Borrow(node.variable, node.place);
        if (node instanceof AwaitExpression) return reduceAwait(node);
        return node instanceof BaseCallExpression ? reduceCall(node) : node;
      case "invocation":
        return reduceInvocation(node);
      case "newArray":
        if (node.nodeType === "NewArrayInit") return node;
        return node.update(
          node.expressions.map((length) => (length.type === Types.int32 ? length : convert(length, Types.int32, true))),
        );
      case "switch":
        return reduceSwitch(node, unit.optimizer);
      case "dynamic":
        return this.#once(original, node, reduceDynamic);
      case "runtimeVariables":
        return variableList(node.variables, unit.assembly);
      default:
        return node;
    }
  }

  #simplified(node: Expression): Expression {
    return simplify(node, this.unit);
  }

  /** What a node keeps in a field must be one object, however often the node is used. */
  #once<Node>(original: Expression, node: Node, reduceNode: (node: Node, unit: Unit) => Expression): Expression {
    this.#stored ??= new Map();
    return getOrAdd(this.#stored, original, () => reduceNode(node, this.unit));
  }
}

const isByRef = (variable: NodeOfKind<"parameter">) => variable.isByRef;

/** Keeps the mark of a quote on the code that builds its tree, until that code is reduced. */
function markedAsQuote(builder: Expression): Expression {
  return new UnaryExpression("Quote", builder, builder.type);
}

function reduceQuote({ operand }: NodeOfKind<"unary">, unit: Unit): Expression {
  return unit.computeOnce(operand);
}

function reduceBinary(node: NodeOfKind<"binary">): Expression {
  if (isOperator(node.nodeType)) return reduceOperator(node);
  if (isCompoundAssignment(node.nodeType)) return reduceCompoundAssignment(node, node.nodeType);
  return node.nodeType === "Coalesce" ? reduceCoalesce(node) : node;
}

function reduceUnary(node: NodeOfKind<"unary">): Expression {
  const { nodeType } = node;
  if (isStepping(nodeType)) return reduceStep(node, nodeType);
  if (nodeType === "Convert" || nodeType === "ConvertChecked") return reduceConversion(node);
  return nodeType === "TypeAs" || nodeType === "Unbox" || nodeType === "ArrayLength" ? node : reduceUnaryOperator(node);
}
