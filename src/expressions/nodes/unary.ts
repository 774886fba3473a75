import { withoutNullable } from "../../types/assignability.ts";
import type { MethodInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import {
  describe,
  refuse,
  requireFits,
  requireInstance,
  requireReadable,
  requireType,
  requireWritable,
} from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, type Maybe } from "../node.ts";
import {
  acceptsOperands,
  findConversion,
  findOperation,
  givenOperation,
  methodToKeep,
  requireOperator,
} from "../operator-methods.ts";
import * as rules from "../type-rules.ts";

/** The operands that each built-in operator takes, then the names of the user-defined ones. */
const operators = {
  Negate: [rules.isNegatable, "op_UnaryNegation"],
  NegateChecked: [rules.isNegatable, "op_UnaryNegation"],
  UnaryPlus: [rules.isArithmetic, "op_UnaryPlus"],
  Not: [rules.isIntegerOrBoolean, "op_LogicalNot", "op_OnesComplement"],
  OnesComplement: [rules.isInteger, "op_OnesComplement"],
  IsTrue: [rules.isBoolean, "op_True"],
  IsFalse: [rules.isBoolean, "op_False"],
  Increment: [rules.isArithmetic, "op_Increment"],
  Decrement: [rules.isArithmetic, "op_Decrement"],
} as const;

/** The operator that each of these applies before it assigns. */
export const steppingAssignments = {
  PreIncrementAssign: "Increment",
  PreDecrementAssign: "Decrement",
  PostIncrementAssign: "Increment",
  PostDecrementAssign: "Decrement",
} as const;

/** The node types whose factory takes the type of the result. */
export const typedUnaryTypes = ["Convert", "ConvertChecked", "TypeAs", "Unbox"] as const;

export type UnaryOperatorType = keyof typeof operators;
type SteppingType = keyof typeof steppingAssignments;
export type UnaryType = UnaryOperatorType | SteppingType | (typeof typedUnaryTypes)[number] | "ArrayLength" | "Quote";

export const unaryTypes = [
  ...Object.keys({ ...operators, ...steppingAssignments }),
  ...typedUnaryTypes,
  "ArrayLength",
  "Quote",
] as UnaryType[];

export function isStepping(nodeType: string): nodeType is SteppingType {
  return Object.hasOwn(steppingAssignments, nodeType);
}

/** An operator with one operand, a conversion or a quote. */
export class UnaryExpression extends ExpressionNode {
  readonly kind = "unary";

  /** @internal */
  constructor(
    readonly nodeType: UnaryType,
    readonly operand: Expression,
    readonly type: Type,
    /** The operator's method; null for a built-in operator. */
    readonly method: MethodInfo | null = null,
    /** Whether the factory chose the method, or chose to have none. */
    readonly inferred: boolean = true,
  ) {
    super();
  }

  /** Whether the operator applies to the value inside a nullable operand, or wraps its result in one. */
  get isLifted(): boolean {
    const { method, operand, type, nodeType } = this;
    if (nodeType === "TypeAs" || nodeType === "Quote") return false;
    return (
      (operand.type.isNullable && method?.parameterTypes[0] !== operand.type) ||
      (type.isNullable && method?.returnType !== type)
    );
  }

  get isLiftedToNull(): boolean {
    return this.isLifted && this.type.isNullable;
  }

  update(operand: Expression): UnaryExpression {
    if (operand === this.operand) return this;
    return makeUnary(this.nodeType, operand, this.type, methodToKeep(this, [this.operand.type], [operand.type]));
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.node(this.operand));
  }
}

/** Only a conversion, TypeAs and Unbox use `type`. */
export function makeUnary(
  nodeType: UnaryType,
  operand: Expression,
  type?: Maybe<Type>,
  method?: Maybe<MethodInfo>,
): UnaryExpression {
  switch (nodeType) {
    case "Convert":
    case "ConvertChecked":
      return conversion(nodeType, operand, type as Type, method ?? null);
    case "TypeAs":
      return typeAs(operand, type as Type);
    case "Unbox":
      return unbox(operand, type as Type);
    case "ArrayLength":
      return arrayLength(operand);
    case "Quote":
      return quote(operand);
    default:
      return applyOperator(nodeType, operand, method ?? null);
  }
}

function applyOperator(
  nodeType: UnaryOperatorType | SteppingType,
  operand: Expression,
  given: MethodInfo | null,
): UnaryExpression {
  const { type } = requireReadable(nodeType, operand);
  if (isStepping(nodeType)) requireWritable(nodeType, operand);
  else if (!Object.hasOwn(operators, nodeType)) refuse("makeUnary", `${nodeType} is not a unary node type.`);
  const [isBuiltIn, ...names] = operators[isStepping(nodeType) ? steppingAssignments[nodeType] : nodeType];
  if (!given && isBuiltIn(type)) return new UnaryExpression(nodeType, operand, type);
  const found = given
    ? givenOperation(nodeType, given, [type], true)
    : names.map((name) => findOperation(name, [type], true)).find(Boolean);
  if (!found)
    return refuse(nodeType, `${type} has no such operator. Convert it with Expression.convert, or pass a method.`);
  if (isStepping(nodeType)) requireFits(nodeType, "the operator's result", type, found.type);
  return new UnaryExpression(nodeType, operand, found.type, found.method, !given);
}

function conversion(
  nodeType: "Convert" | "ConvertChecked",
  operand: Expression,
  type: Type,
  given: MethodInfo | null,
): UnaryExpression {
  const source = requireReadable(nodeType, operand).type;
  requireType(nodeType, type);
  if (given) {
    const isDirect = acceptsOperands(requireOperator(nodeType, given), [source]) && given.returnType === type;
    const isLifted =
      acceptsOperands(given, [withoutNullable(source)]) && [type, withoutNullable(type)].includes(given.returnType);
    if (!isDirect && !isLifted) refuse(nodeType, `${given} does not convert ${source} to ${type}.`);
    return new UnaryExpression(nodeType, operand, type, given, false);
  }
  if (rules.hasValueConversion(source, type)) return new UnaryExpression(nodeType, operand, type);
  // A cast cannot overflow, so .NET makes it a plain Convert.
  if (rules.hasReferenceConversion(source, type)) return new UnaryExpression("Convert", operand, type);
  const method = findConversion(source, type) ?? refuse(nodeType, `there is no conversion from ${source} to ${type}.`);
  return new UnaryExpression(nodeType, operand, type, method);
}

function typeAs(operand: Expression, type: Type): UnaryExpression {
  if (!rules.canBeNull(requireType("typeAs", type))) refuse("typeAs", `${type} cannot be null. Use its nullable type.`);
  return new UnaryExpression("TypeAs", requireReadable("typeAs", operand), type);
}

/** The value inside a box, in place: a method called on it changes the box. */
function unbox(operand: Expression, type: Type): UnaryExpression {
  const source = requireReadable("unbox", operand).type;
  if (!(source.isInterface || source === Types.object) || !requireType("unbox", type).isValueType) {
    refuse("unbox", `only an object or an interface unboxes, and only to a value type, so not ${source} to ${type}.`);
  }
  return new UnaryExpression("Unbox", operand, type);
}

function arrayLength(array: Expression): UnaryExpression {
  if (requireReadable("arrayLength", array).type.arrayRank !== 1)
    refuse("arrayLength", `${array.type} is not an array of one dimension.`);
  return new UnaryExpression("ArrayLength", array, Types.int32);
}

/** The lambda as a System.Linq.Expressions tree at run time. It shares the variables that it captures. */
export function quote(lambda: Expression): UnaryExpression {
  if (requireReadable("quote", lambda).kind !== "lambda")
    refuse("quote", `only a lambda can be quoted, not ${describe(lambda)}.`);
  return new UnaryExpression("Quote", lambda, quotedType(lambda));
}

export function quotedType(lambda: Expression): Type {
  return frameworkType("System.Linq.Expressions.Expression`1").substitute([lambda.type], []);
}

/** A test of a value's type at run time: TypeIs allows derived types, and TypeEqual does not. */
export class TypeBinaryExpression extends ExpressionNode {
  readonly kind = "typeBinary";
  readonly type: Type = Types.boolean;

  /** @internal */
  constructor(
    readonly nodeType: "TypeIs" | "TypeEqual",
    readonly expression: Expression,
    readonly typeOperand: Type,
  ) {
    super();
  }

  update(expression: Expression): TypeBinaryExpression {
    return expression === this.expression ? this : testType(this.nodeType, expression, this.typeOperand);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.node(this.expression));
  }
}

export function testType(nodeType: "TypeIs" | "TypeEqual", expression: Expression, type: Type): TypeBinaryExpression {
  if (requireInstance<Type>(nodeType, type, Type, "a type").isByRef)
    refuse(nodeType, `no value has the by-ref type ${type}.`);
  return new TypeBinaryExpression(nodeType, requireReadable(nodeType, expression), type);
}

const operator = (nodeType: UnaryOperatorType | SteppingType) => (operand: Expression, method?: Maybe<MethodInfo>) =>
  applyOperator(nodeType, operand, method ?? null);

export const unaryFactories = {
  typeAs,
  unbox,
  arrayLength,
  quote,
  convert: (operand: Expression, type: Type, method?: Maybe<MethodInfo>) =>
    conversion("Convert", operand, type, method ?? null),
  convertChecked: (operand: Expression, type: Type, method?: Maybe<MethodInfo>) =>
    conversion("ConvertChecked", operand, type, method ?? null),
  typeIs: (expression: Expression, type: Type) => testType("TypeIs", expression, type),
  typeEqual: (expression: Expression, type: Type) => testType("TypeEqual", expression, type),
  negate: operator("Negate"),
  negateChecked: operator("NegateChecked"),
  unaryPlus: operator("UnaryPlus"),
  not: operator("Not"),
  onesComplement: operator("OnesComplement"),
  isTrue: operator("IsTrue"),
  isFalse: operator("IsFalse"),
  increment: operator("Increment"),
  decrement: operator("Decrement"),
  preIncrementAssign: operator("PreIncrementAssign"),
  preDecrementAssign: operator("PreDecrementAssign"),
  postIncrementAssign: operator("PostIncrementAssign"),
  postDecrementAssign: operator("PostDecrementAssign"),
};
