import { reduceCompoundAssignment, reduceStep } from "../../compiler/reduce/assignments.ts";
import { reduceCoalesce, reduceConversion } from "../../compiler/reduce/conversions.ts";
import { reduceOperator, reduceUnaryOperator } from "../../compiler/reduce/operators.ts";
import { holdsStatement } from "../../compiler/reduce/statements.ts";
import { cast, choose, int32, Prelude, sequence, truth } from "../../compiler/trees/build.ts";
import { NewDelegate, Temporary } from "../../compiler/trees/intrinsics.ts";
import { rebuild } from "../../compiler/trees/rebuild.ts";
import {
  binaryOperators,
  compoundAssignments,
  isCompoundAssignment,
  isOperator,
  type OperatorType,
} from "../../expressions/binary-operators.ts";
import { Expression as E, type Expression, type NodeOfKind } from "../../expressions/expression.ts";
import { isStepping, steppingAssignments, UnaryExpression } from "../../expressions/nodes/unary.ts";
import { findConversion, findOperator } from "../../expressions/operator-methods.ts";
import { childrenOf } from "../../expressions/traversal.ts";
import { sameItems } from "../../support/collections.ts";
import { withoutNullable } from "../../types/assignability.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { asOneTest } from "./conditions.ts";
import { factsOf, isChecked, isPlace, needsStatements, rangeOf, throwExpressionIn } from "./facts.ts";
import { skipShows, withLeftTested } from "./lifting.ts";
import { concatenates } from "./strings.ts";
import type { Survey } from "./survey.ts";

type Binary = NodeOfKind<"binary">;
type Unary = NodeOfKind<"unary">;

export function copyAsPlace(value: Expression, type = value.type): Expression {
  const prelude = new Prelude();
  return prelude.finish(prelude.copy(value, type), type, true);
}

export function withHeldOperand(operand: Expression, use: (held: Expression) => Expression): Expression {
  const prelude = new Prelude();
  return prelude.finish(use(prelude.copy(operand)));
}

/** C# refuses constant arithmetic that overflows or divides by zero, so an operand goes through a variable. */
function withoutConstantFault(node: Expression): Expression {
  const [first, ...others] = childrenOf(node);
  const canFail = rangeOf(node.type) !== undefined || withoutNullable(node.type) === Types.decimal;
  if (!first || !canFail || ![first, ...others].every((each) => factsOf(each).isConstant)) return node;
  const isWidening = others.length === 0 && withoutNullable(node.type) === Types.decimal && rangeOf(first.type);
  const plain = node.kind === "unary" && node.type.isNullable ? cast(first, withoutNullable(node.type)) : node;
  if (isWidening || (plain.type === first.type && plain !== node) || factsOf(plain).integer !== undefined) return node;
  return withHeldOperand(first, (held) => rebuild(node, [held, ...others]));
}

/** Whether C#'s operator on these operands is the method. */
function isOwnOperator(method: MethodInfo, name: string, operands: readonly Expression[]): boolean {
  const types = operands.map(({ type }) => withoutNullable(type));
  return findOperator(name, types) === method && sameItems(method.parameterTypes, types);
}

/** Whether C# has an operator that computes the same. */
function hasOperator(node: Binary, nodeType: OperatorType): boolean {
  const { method, left, right, type } = node;
  const { family, method: name } = binaryOperators[nodeType];
  const compares = family === "equality" || family === "ordering";
  if (family === "power" || (compares && node.isLiftedToNull)) return false;
  if (family === "logical" && (type.isNullable || (method && needsStatements(right)))) return false;
  if (!method || (nodeType.startsWith("Add") && concatenates(node))) return true;
  return isOwnOperator(method, name, [left, right]);
}

function skipsRight(node: Binary, nodeType: OperatorType, survey: Survey): boolean {
  const isLiftedMethod = node.method !== null && node.isLifted && !concatenates(node);
  return isLiftedMethod && binaryOperators[nodeType].family !== "equality" && skipShows(node, survey);
}

/** Whether the place is a member of a struct, of which a compound assignment changes a copy. */
const isInStruct = (place: Expression) => place.kind !== "parameter" && childrenOf(place)[0]?.type.isValueType === true;

/** Whether C# would take `+=` or `++` for an operator that changes its receiver, and not for the static one. */
function changesInPlace(type: Type): boolean {
  const isInPlace = ({ name, isSpecialName }: MethodInfo) => isSpecialName && /^op_\w+Assignment$/.test(name);
  return !type.isShared && withoutNullable(type).getMethods().some(isInPlace);
}

export function restateBinary(node: Binary, survey: Survey): Expression {
  const { nodeType, left, right, type } = node;
  if (isOperator(nodeType)) {
    if (!hasOperator(node, nodeType)) return reduceOperator(node);
    if (skipsRight(node, nodeType, survey)) return holdsStatement(right) ? reduceOperator(node) : withLeftTested(node);
    if ((nodeType === "AndAlso" || nodeType === "OrElse") && type === Types.boolean) {
      const plain = rebuild(node, [asOneTest(left), asOneTest(right)]);
      if (plain !== node) return plain;
    }
    if (nodeType === "AndAlso" && needsStatements(right)) return choose(left, right, truth(false));
    if (nodeType === "OrElse" && needsStatements(right)) return choose(left, truth(true), right);
    return withoutConstantFault(node);
  }
  if (isCompoundAssignment(nodeType)) {
    const isPlain =
      !changesInPlace(type) && !node.conversion && type === left.type && !isInStruct(left) && !needsStatements(right);
    const operator = compoundAssignments[nodeType];
    const isAlike = hasOperator(node, operator) && !skipsRight(node, operator, survey);
    const fits = isPlain && isAlike && !(isChecked(node) && factsOf(left).wraps);
    return fits ? node : reduceCompoundAssignment(node, nodeType);
  }
  if (nodeType === "Coalesce") {
    const hasType = type === right.type && (type === withoutNullable(left.type) || type === left.type);
    return hasType && !node.conversion && (throwExpressionIn(node) || !needsStatements(right))
      ? node
      : reduceCoalesce(node);
  }
  const [instance, ...indexes] = childrenOf(left);
  if (nodeType !== "Assign" || !instance?.type.isValueType || isPlace(instance)) return node;
  return rebuild(node, [rebuild(left, [copyAsPlace(instance), ...indexes]), right]);
}

const unaryMethods = new Map(
  Object.entries({ Negate: "op_UnaryNegation", NegateChecked: "op_UnaryNegation", UnaryPlus: "op_UnaryPlus" }),
);

export function restateUnary(node: Unary): Expression {
  const { nodeType, operand, method, type } = node;
  if (isStepping(nodeType)) {
    const isOwn = !method || isOwnOperator(method, `op_${steppingAssignments[nodeType]}`, [operand]);
    if (changesInPlace(type) && !(operand instanceof Temporary)) return reduceStep(node, nodeType);
    return isOwn && type === operand.type && !isInStruct(operand) ? node : reduceStep(node, nodeType);
  }
  switch (nodeType) {
    case "Convert":
    case "ConvertChecked":
      return restateConversion(node);
    case "TypeAs":
    case "Unbox":
    case "ArrayLength":
    case "Quote":
      return node;
    default: {
      const name = unaryMethods.get(nodeType);
      const fits = method
        ? name !== undefined && isOwnOperator(method, name, [operand])
        : name !== undefined || nodeType === "Not" || nodeType === "OnesComplement";
      return fits ? withoutConstantFault(node) : reduceUnaryOperator(node);
    }
  }
}

function restateConversion(node: Unary): Expression {
  const { operand, method, type } = node;
  if (type.isVoid) return sequence(type, [], [operand]);
  const [from, to] = [withoutNullable(operand.type), withoutNullable(type)];
  if (method) {
    const isOwn =
      findConversion(operand.type, type) === method && method.parameterTypes[0] === from && method.returnType === to;
    // For a null, C# would give a null reference where the tree throws.
    const liftsAlike = !operand.type.isNullable || type.isValueType;
    return isOwn && liftsAlike ? withoutConstantFault(node) : reduceConversion(node);
  }
  if (from === Types.boolean && to !== from && to.isValueType)
    return from === operand.type && to === type
      ? cast(choose(operand, int32(1), int32(0)), type)
      : reduceConversion(node);
  return staticMethodGroup(operand, type) ?? withoutConstantFault(node);
}

/** `(D)method.CreateDelegate(typeof(D))` is how a tree says `new D(Method)`. */
function staticMethodGroup(node: Expression, type: Type): Expression | undefined {
  if (node.kind !== "methodCall" || node.method.name !== "CreateDelegate" || !type.isDelegate) return undefined;
  const [method, wanted, target = null] = childrenOf(node).map((each) =>
    each.kind === "constant" ? each.value : each,
  );
  if (!(method instanceof MethodInfo) || !method.isStatic || method.isSpecialName || wanted !== type || target !== null)
    return undefined;
  return sameItems(method.parameterTypes, invokeMethodOf(type).parameterTypes)
    ? new NewDelegate(type, E.constant(null), method)
    : undefined;
}

/** C#'s only way to call `operator ++` is to change a variable. */
export function restateOperatorCall(node: NodeOfKind<"methodCall">): Expression {
  const { method, type, object } = node;
  if (object) return isPlace(object) ? node : rebuild(node, [copyAsPlace(object), ...node.arguments]);
  const step =
    method.name === "op_Increment" ? "PostIncrementAssign" : method.name === "op_Decrement" && "PostDecrementAssign";
  const [operand] = node.arguments;
  if (step && operand?.type === type && isOwnOperator(method, method.name, [operand])) {
    const prelude = new Prelude();
    const held = prelude.copy(operand);
    const stepped = new UnaryExpression(step, held, type, method);
    // Only a postfix whose result is kept is sure to call the static operator.
    if (changesInPlace(type)) prelude.copy(stepped);
    else prelude.run(stepped);
    return prelude.finish(held);
  }
  return method.declaringType === Types.decimal ? withoutConstantFault(node) : node;
}
