import { present } from "../../support/errors.ts";
import { withoutNullable } from "../../types/assignability.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import {
  type BinaryType,
  type CompoundAssignmentType,
  compoundAssignments,
  isCompoundAssignment,
  isOperator,
  type OperatorType,
} from "../binary-operators.ts";
import { coalescedType, mathPow, resolveOperator } from "../binary-typing.ts";
import { parameterAccepts, refuse, requireFits, requireInstance, requireReadable, requireWritable } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, type Maybe } from "../node.ts";
import { isLiftedOver, methodToKeep } from "../operator-methods.ts";
import { canBeNull, comparesByReference } from "../type-rules.ts";
import { LambdaExpression } from "./lambda.ts";

/** An operator with two operands: arithmetic, comparison, logic, assignment, `??` or an array's index. */
export class BinaryExpression extends ExpressionNode {
  readonly kind = "binary";

  /** @internal */
  constructor(
    readonly nodeType: BinaryType,
    /** It is evaluated first. Of an assignment, it is the place. */
    readonly left: Expression,
    /** `&&`, `||` and `??` evaluate it only if they need it. */
    readonly right: Expression,
    readonly type: Type,
    /** The operator's method; null for a built-in operator. */
    readonly method: MethodInfo | null = null,
    /** What `??` applies to its left operand, or a compound assignment to its operator's result. */
    readonly conversion: LambdaExpression | null = null,
    /** Whether the factory chose the method, or chose to have none. */
    readonly inferred: boolean = true,
  ) {
    super();
  }

  /** Whether the operator applies to the values inside nullable operands. */
  get isLifted(): boolean {
    if (this.nodeType === "Coalesce" || this.nodeType === "Assign") return false;
    return this.method ? isLiftedOver(this.method, this.left.type) : this.left.type.isNullable;
  }

  /** Whether a null operand makes the result null. A lifted comparison otherwise gives a plain Boolean. */
  get isLiftedToNull(): boolean {
    return this.isLifted && this.type.isNullable;
  }

  /** @internal Whether `referenceEqual` or `referenceNotEqual` made this. */
  get byReference(): boolean {
    return !this.inferred && !this.method;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(left: Expression, conversion: LambdaExpression | null, right: Expression): BinaryExpression {
    if (left === this.left && right === this.right && conversion === this.conversion) return this;
    const { nodeType } = this;
    const comparesReferences =
      (nodeType === "Equal" || nodeType === "NotEqual") && !this.method && comparesByReference(left.type, right.type);
    const retyped = left.type !== this.left.type || right.type !== this.right.type;
    if (this.byReference || (comparesReferences && retyped)) return compareReferences(nodeType as "Equal", left, right);
    const method = methodToKeep(this, [this.left.type, this.right.type], [left.type, right.type]);
    return makeBinary(nodeType, left, right, this.isLiftedToNull, method, conversion);
  }

  mapChildren(mapper: ChildMapper): Expression {
    const [left, right] = [mapper.node(this.left), mapper.node(this.right)];
    return this.update(left, this.conversion && (mapper.node(this.conversion) as LambdaExpression), right);
  }
}

export function makeBinary(
  nodeType: BinaryType,
  left: Expression,
  right: Expression,
  liftToNull = false,
  method?: Maybe<MethodInfo>,
  conversion?: Maybe<LambdaExpression>,
): BinaryExpression {
  if (isOperator(nodeType)) {
    const found = resolveOperator(
      nodeType,
      nodeType,
      requireReadable(nodeType, left),
      requireReadable(nodeType, right),
      liftToNull,
      method ?? null,
    );
    return new BinaryExpression(nodeType, left, right, found.type, found.method, null, !method);
  }
  if (isCompoundAssignment(nodeType)) return compoundAssign(nodeType, left, right, method ?? null, conversion ?? null);
  if (nodeType === "Assign") return assign(left, right);
  if (nodeType === "Coalesce") return coalesce(left, right, conversion);
  return nodeType === "ArrayIndex"
    ? elementAt(left, right)
    : refuse("makeBinary", `${nodeType} is not a binary node type.`);
}

export function assign(left: Expression, right: Expression): BinaryExpression {
  requireWritable("assign", left);
  requireFits("assign", "the value", left.type, requireReadable("assign", right).type);
  return new BinaryExpression("Assign", left, right, left.type);
}

function compoundAssign(
  nodeType: CompoundAssignmentType,
  left: Expression,
  right: Expression,
  given: MethodInfo | null,
  conversion: LambdaExpression | null,
): BinaryExpression {
  requireWritable(nodeType, requireReadable(nodeType, left));
  const chosen = given ?? (nodeType === "PowerAssign" ? mathPow() : null);
  const { method, type } = resolveOperator(
    nodeType,
    compoundAssignments[nodeType],
    left,
    requireReadable(nodeType, right),
    true,
    chosen,
  );
  if (method && !conversion) requireFits(nodeType, "the operator's result", left.type, type);
  if (conversion) {
    const { from, to } = conversionTypes(nodeType, conversion);
    if (!method) refuse(nodeType, "a conversion goes only with a user-defined operator.");
    if (from !== method.returnType || to !== left.type)
      refuse(nodeType, `the conversion must take ${method.returnType} and return ${left.type}.`);
  }
  return new BinaryExpression(nodeType, left, right, conversion ? left.type : type, method, conversion, !given);
}

export function coalesce(left: Expression, right: Expression, conversion?: Maybe<LambdaExpression>): BinaryExpression {
  requireReadable("coalesce", right);
  if (!canBeNull(requireReadable("coalesce", left).type))
    refuse("coalesce", `the left operand is a ${left.type}, which cannot be null.`);
  if (!conversion) return new BinaryExpression("Coalesce", left, right, coalescedType(left.type, right.type));
  const { from, to } = conversionTypes("coalesce", conversion);
  if (
    to.isVoid ||
    to !== right.type ||
    !(parameterAccepts(from, withoutNullable(left.type)) || parameterAccepts(from, left.type))
  ) {
    refuse("coalesce", `the conversion must take ${left.type} and return ${right.type}.`);
  }
  return new BinaryExpression("Coalesce", left, right, right.type, null, conversion);
}

function conversionTypes(factory: string, conversion: LambdaExpression): { from: Type; to: Type } {
  const { parameterTypes, returnType } = invokeMethodOf(
    requireInstance<LambdaExpression>(factory, conversion, LambdaExpression, "a lambda").type,
  );
  if (parameterTypes.length !== 1) refuse(factory, "a conversion takes one parameter.");
  return { from: present(parameterTypes[0]), to: returnType };
}

export function elementAt(array: Expression, index: Expression): BinaryExpression {
  if (requireReadable("arrayIndex", array).type.arrayRank !== 1)
    refuse("arrayIndex", `one index needs an array of one dimension, not ${array.type}.`);
  requireFits("arrayIndex", "the index", Types.int32, requireReadable("arrayIndex", index).type);
  return new BinaryExpression("ArrayIndex", array, index, present(array.type.elementType));
}

export function compareReferences(
  nodeType: "Equal" | "NotEqual",
  left: Expression,
  right: Expression,
): BinaryExpression {
  const factory = `reference${nodeType}`;
  if (!comparesByReference(requireReadable(factory, left).type, requireReadable(factory, right).type)) {
    refuse(factory, `${left.type} and ${right.type} cannot refer to the same object.`);
  }
  return new BinaryExpression(nodeType, left, right, Types.boolean, null, null, false);
}

const operator = (nodeType: OperatorType) => (left: Expression, right: Expression, method?: Maybe<MethodInfo>) =>
  makeBinary(nodeType, left, right, false, method);

const comparison =
  (nodeType: OperatorType) => (left: Expression, right: Expression, liftToNull?: boolean, method?: Maybe<MethodInfo>) =>
    makeBinary(nodeType, left, right, liftToNull, method);

const compound =
  (nodeType: CompoundAssignmentType) =>
  (left: Expression, right: Expression, method?: Maybe<MethodInfo>, conversion?: Maybe<LambdaExpression>) =>
    makeBinary(nodeType, left, right, false, method, conversion);

export const binaryFactories = {
  /** Any binary node, by its node type. `liftToNull` makes a comparison give null when an operand is null. */
  makeBinary,
  /** `left = right`, whose value is the one assigned. Nothing is converted, or even boxed. */
  assign,
  /** `left ?? right`. A conversion is applied to the left operand alone. */
  coalesce,
  /** `left + right`, wrapping on overflow. Numbers must be of one type, and strings need a call of `Concat`. */
  add: operator("Add"),
  /** `checked(left + right)`: an integer overflow throws. */
  addChecked: operator("AddChecked"),
  /** `left - right`, wrapping on overflow. Numbers must be of one type. */
  subtract: operator("Subtract"),
  /** `checked(left - right)`: an integer overflow throws. */
  subtractChecked: operator("SubtractChecked"),
  /** `left * right`, wrapping on overflow. Numbers must be of one type. */
  multiply: operator("Multiply"),
  /** `checked(left * right)`: an integer overflow throws. */
  multiplyChecked: operator("MultiplyChecked"),
  /** `left / right`. Integers round toward zero, and throw if `right` is zero. */
  divide: operator("Divide"),
  /** `left % right`, which has the sign of `left`. */
  modulo: operator("Modulo"),
  /** `Math.Pow` of two doubles, or a type's own exponent operator. */
  power: operator("Power"),
  /** `left & right`, of integers or Booleans. Both sides are evaluated. */
  and: operator("And"),
  /** `left | right`, of integers or Booleans. Both sides are evaluated. */
  or: operator("Or"),
  /** `left ^ right`, of integers or Booleans. */
  exclusiveOr: operator("ExclusiveOr"),
  /** `left << right`. The count is an Int32. */
  leftShift: operator("LeftShift"),
  /** `left >> right`, which keeps the sign of a signed type. The count is an Int32. */
  rightShift: operator("RightShift"),
  /** `left && right`, which evaluates `right` only if `left` is not false. */
  andAlso: operator("AndAlso"),
  /** `left || right`, which evaluates `right` only if `left` is not true. */
  orElse: operator("OrElse"),
  /** `left == right`, by the type's operator if it has one. With `liftToNull`, a null operand gives null. */
  equal: comparison("Equal"),
  /** `left != right`, by the type's operator if it has one. With `liftToNull`, a null operand gives null. */
  notEqual: comparison("NotEqual"),
  /** `left < right`. A null operand gives false, or with `liftToNull` null. */
  lessThan: comparison("LessThan"),
  /** `left <= right`. A null operand gives false, or with `liftToNull` null. */
  lessThanOrEqual: comparison("LessThanOrEqual"),
  /** `left > right`. A null operand gives false, or with `liftToNull` null. */
  greaterThan: comparison("GreaterThan"),
  /** `left >= right`. A null operand gives false, or with `liftToNull` null. */
  greaterThanOrEqual: comparison("GreaterThanOrEqual"),
  /** Whether both are the same object, whatever `==` their type defines. */
  referenceEqual: (left: Expression, right: Expression) => compareReferences("Equal", left, right),
  /** Whether they are different objects, whatever `!=` their type defines. */
  referenceNotEqual: (left: Expression, right: Expression) => compareReferences("NotEqual", left, right),
  /** `left += right`, wrapping on overflow. The parts of `left` are evaluated once. */
  addAssign: compound("AddAssign"),
  /** `checked(left += right)`: an integer overflow throws. */
  addAssignChecked: compound("AddAssignChecked"),
  /** `left -= right`, wrapping on overflow. */
  subtractAssign: compound("SubtractAssign"),
  /** `checked(left -= right)`: an integer overflow throws. */
  subtractAssignChecked: compound("SubtractAssignChecked"),
  /** `left *= right`, wrapping on overflow. */
  multiplyAssign: compound("MultiplyAssign"),
  /** `checked(left *= right)`: an integer overflow throws. */
  multiplyAssignChecked: compound("MultiplyAssignChecked"),
  /** `left /= right`. Integers round toward zero. */
  divideAssign: compound("DivideAssign"),
  /** `left %= right`. */
  moduloAssign: compound("ModuloAssign"),
  /** `left = Math.Pow(left, right)`, of two doubles unless a method is given. */
  powerAssign: compound("PowerAssign"),
  /** `left &= right`, of integers or Booleans. */
  andAssign: compound("AndAssign"),
  /** `left |= right`, of integers or Booleans. */
  orAssign: compound("OrAssign"),
  /** `left ^= right`, of integers or Booleans. */
  exclusiveOrAssign: compound("ExclusiveOrAssign"),
  /** `left <<= right`. The count is an Int32. */
  leftShiftAssign: compound("LeftShiftAssign"),
  /** `left >>= right`. The count is an Int32. */
  rightShiftAssign: compound("RightShiftAssign"),
} as const;
