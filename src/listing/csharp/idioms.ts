import { literal } from "../../compiler/trees/build.ts";
import { rebuild } from "../../compiler/trees/rebuild.ts";
import {
  binaryOperators,
  type CompoundAssignmentType,
  compoundAssignments,
  isOperator,
} from "../../expressions/binary-operators.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { UnaryExpression } from "../../expressions/nodes/unary.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { isReferenceAssignable } from "../../types/assignability.ts";
import { factsOf, isPlainNumber, needsStatements, rangeOf, widensSafely } from "./facts.ts";

/** Finds the shapes that compilers of C# leave in a tree, and gives what a person wrote for them. */
export function asIdiom(node: Expression): Expression | undefined {
  if (node.kind === "block") return asPostfix(node);
  if (node.kind === "binary") return node.nodeType === "Assign" ? asCompound(node) : asEnumComparison(node);
  return node.kind === "methodCall" ? withoutUpcasts(node) : undefined;
}

/** The operation in `x = operand + y`, where `x` is a variable that holds a number. */
function operationIn(node: Expression | undefined, operand: Expression): BinaryExpression | undefined {
  if (node?.nodeType !== "Assign" || node.left.kind !== "parameter" || !isPlainNumber(node.type)) return undefined;
  const { right } = node;
  return right.kind === "binary" && right.left === operand && (!right.method || right.inferred) ? right : undefined;
}

function stepOf({ nodeType, right }: BinaryExpression): "Increment" | "Decrement" | undefined {
  if (factsOf(right).integer !== 1n) return undefined;
  return nodeType === "Add" ? "Increment" : nodeType === "Subtract" ? "Decrement" : undefined;
}

/** `{ t = x; x = t + 1; t }` is `x++`. */
function asPostfix({ variables, expressions, type }: NodeOfKind<"block">): Expression | undefined {
  const [held] = variables;
  const [copy, update, result] = expressions;
  if (!held || variables.length > 1 || expressions.length !== 3 || result !== held || type !== held.type)
    return undefined;
  const operation = operationIn(update, held);
  const step = operation && stepOf(operation);
  if (!step || copy?.nodeType !== "Assign" || copy.left !== held || copy.right === held) return undefined;
  return copy.right === (update as BinaryExpression).left
    ? new UnaryExpression(`Post${step}Assign`, copy.right, type)
    : undefined;
}

const compounds = new Map<string, CompoundAssignmentType>(
  Object.entries(compoundAssignments).map(([compound, operator]) => [operator, compound as CompoundAssignmentType]),
);

/** `x = x + y` is `x += y`. */
function asCompound(node: BinaryExpression): Expression | undefined {
  const { left, type } = node;
  const operation = operationIn(node, left);
  const compound = operation && compounds.get(operation.nodeType);
  if (!compound || compound === "PowerAssign" || needsStatements(operation.right)) return undefined;
  const step = stepOf(operation);
  if (step) return new UnaryExpression(`Pre${step}Assign`, left, type);
  return new BinaryExpression(compound, left, operation.right, type, operation.method);
}

/** `(int)day == 0` is `day == DayOfWeek.Sunday`. */
function asEnumComparison({ nodeType, left, right, type, method }: BinaryExpression): Expression | undefined {
  if (method || !isOperator(nodeType) || !/equality|ordering/.test(binaryOperators[nodeType].family)) return undefined;
  const [first, second] = [beforeWidening(left), beforeWidening(right)];
  const range = first.type.isEnum && first !== left ? rangeOf(first.type) : undefined;
  if (!range) return undefined;
  if (second.type === first.type) return new BinaryExpression(nodeType, first, second, type);
  const { integer } = factsOf(right);
  if (integer === undefined || integer < range.min || integer > range.max) return undefined;
  return new BinaryExpression(nodeType, first, literal(integer, first.type), type);
}

function beforeWidening(node: Expression): Expression {
  let inner = node;
  while (
    inner.nodeType === "Convert" &&
    !inner.method &&
    inner.operand.type.isValueType &&
    !inner.type.isNullable &&
    !inner.operand.type.isNullable &&
    !inner.type.isEnum &&
    widensSafely(inner.operand.type, inner.type)
  )
    inner = inner.operand;
  return inner;
}

/** The printer puts back the casts that choose an overload. */
function withoutUpcasts(node: NodeOfKind<"methodCall">): Expression | undefined {
  const first = node.object ? 1 : 0;
  const children = childrenOf(node).map((child, index) => {
    const isByValue = node.method.parameterTypes[index - first]?.isByRef === false;
    if (!isByValue || child.nodeType !== "Convert" || child.method || !child.type.isInterface) return child;
    return isReferenceAssignable(child.type, child.operand.type) ? child.operand : child;
  });
  const rebuilt = rebuild(node, children);
  return rebuilt === node ? undefined : rebuilt;
}
