import { defaultOf, literal } from "../../compiler/trees/build.ts";
import { rebuild } from "../../compiler/trees/rebuild.ts";
import {
  binaryOperators,
  type CompoundAssignmentType,
  compoundAssignments,
  isOperator,
} from "../../expressions/binary-operators.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { isNullConstant } from "../../expressions/nodes/constant.ts";
import { UnaryExpression } from "../../expressions/nodes/unary.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { isReferenceAssignable, isReferenceType, withoutNullable } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { factsOf, isPlainNumber, needsStatements, rangeOf, widensSafely } from "./facts.ts";
import { asConcatenation } from "./strings.ts";

/** Finds the shapes that compilers of C# leave in a tree, and gives what a person wrote for them. */
export function asIdiom(node: Expression): Expression | undefined {
  if (node.kind === "block") return asPostfix(node);
  if (node.nodeType === "Assign") return asCompound(node);
  if (node.kind === "binary") return asConcatenation(node) ?? asNarrowComparison(node);
  if (node.nodeType === "Convert" && !node.method) return asNull(node) ?? asFlags(node);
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

/** `(int?)(object)null` is `(int?)null`. */
function asNull({ operand, type }: UnaryExpression): Expression | undefined {
  return isNullConstant(operand) && (type.isNullable || isReferenceType(type)) ? defaultOf(type) : undefined;
}

/** `(int)day == 0` is `day == DayOfWeek.Sunday`, and `(int)c == 65` is `c == 'A'`. */
function asNarrowComparison(node: BinaryExpression): Expression | undefined {
  const { nodeType, method, type } = node;
  const compares = isOperator(nodeType) && /equality|ordering/.test(binaryOperators[nodeType].family);
  const operands = compares && !method && type === Types.boolean && narrowOperandsOf(node);
  return operands ? new BinaryExpression(nodeType, ...operands, type) : undefined;
}

/** `(Sides)((int)sides & 1)` is `sides & Sides.Left`. */
function asFlags({ operand, type }: UnaryExpression): Expression | undefined {
  if (!type.isEnum || operand.kind !== "binary" || operand.method || !/^(And|Or|ExclusiveOr)$/.test(operand.nodeType))
    return undefined;
  const operands = narrowOperandsOf(operand);
  return operands?.every((each) => each.type === type)
    ? new BinaryExpression(operand.nodeType, ...operands, type)
    : undefined;
}

/** The enums or characters that an operator's operands stand for, unless they are those already. */
function narrowOperandsOf({ left, right }: BinaryExpression): [Expression, Expression] | undefined {
  const [first, second] = [beforeWidening(left), beforeWidening(right)];
  const type = withoutNullable(first.type);
  if (!(type.isEnum || type === Types.char) || (first === left && second === right)) return undefined;
  if (withoutNullable(second.type) === type) return [first, second];
  const [{ integer }, range] = [factsOf(second), rangeOf(type)];
  if (integer === undefined || !range || integer < range.min || integer > range.max) return undefined;
  if (type.isEnum) return [first, literal(integer, type)];
  const character = String.fromCharCode(Number(integer));
  return /[ -~\t\r\n]/.test(character) ? [first, literal(character, type)] : undefined;
}

function beforeWidening(node: Expression): Expression {
  let inner = node;
  while (inner.nodeType === "Convert" && !inner.method && keepsValue(inner.operand.type, inner.type))
    inner = inner.operand;
  return inner;
}

function keepsValue(source: Type, target: Type): boolean {
  if (!source.isValueType || (source.isNullable && !target.isNullable) || !widensSafely(source, target)) return false;
  const to = withoutNullable(target);
  return to === withoutNullable(source) || !(to.isEnum || to === Types.char);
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
