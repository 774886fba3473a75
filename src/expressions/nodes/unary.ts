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
    /** Of `++` and `--`, the place. Of a quote, the lambda. */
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

  /** Whether it is lifted and its result is nullable. */
  get isLiftedToNull(): boolean {
    return this.isLifted && this.type.isNullable;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(operand: Expression): UnaryExpression {
    if (operand === this.operand) return this;
    return makeUnary(this.nodeType, operand, this.type, methodToKeep(this, [this.operand.type], [operand.type]));
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.node(this.operand));
  }
}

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
    /** The value to test. Null is of no type. */
    readonly expression: Expression,
    /** The type to test for. The node's own type is Boolean. */
    readonly typeOperand: Type,
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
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
  /** `operand as T`: null if it is not of the type, which must be one that can be null. */
  typeAs,
  /** The value inside a box, in place: a method called on it changes the box. */
  unbox,
  /** The length of an array of one dimension, as an Int32. */
  arrayLength,
  /** The lambda as a System.Linq.Expressions tree at run time. It shares the variables that it captures. */
  quote,
  /** `(T)operand`: between numbers, up or down a hierarchy, boxing, unboxing, or by a type's own operator. */
  convert: (operand: Expression, type: Type, method?: Maybe<MethodInfo>) =>
    conversion("Convert", operand, type, method ?? null),
  /** `checked((T)operand)`: a number that does not fit throws. */
  convertChecked: (operand: Expression, type: Type, method?: Maybe<MethodInfo>) =>
    conversion("ConvertChecked", operand, type, method ?? null),
  /** `expression is T`, which a derived type passes too. */
  typeIs: (expression: Expression, type: Type) => testType("TypeIs", expression, type),
  /** Whether the value's type at run time is exactly this one. */
  typeEqual: (expression: Expression, type: Type) => testType("TypeEqual", expression, type),
  /** `-operand`, wrapping on overflow. An unsigned type has none. */
  negate: operator("Negate"),
  /** `checked(-operand)`: the least integer throws. */
  negateChecked: operator("NegateChecked"),
  /** `+operand`, which changes nothing unless the type has its own operator. */
  unaryPlus: operator("UnaryPlus"),
  /** `!operand` of a Boolean, and `~operand` of an integer. */
  not: operator("Not"),
  /** `~operand`, which flips every bit of an integer. */
  onesComplement: operator("OnesComplement"),
  /** A Boolean itself, or what a type's `operator true` says. */
  isTrue: operator("IsTrue"),
  /** The opposite of a Boolean, or what a type's `operator false` says. */
  isFalse: operator("IsFalse"),
  /** `operand + 1`. It assigns nothing: `preIncrementAssign` does. */
  increment: operator("Increment"),
  /** `operand - 1`. It assigns nothing: `preDecrementAssign` does. */
  decrement: operator("Decrement"),
  /** `++operand`, whose value is the new one. */
  preIncrementAssign: operator("PreIncrementAssign"),
  /** `--operand`, whose value is the new one. */
  preDecrementAssign: operator("PreDecrementAssign"),
  /** `operand++`, whose value is the old one. */
  postIncrementAssign: operator("PostIncrementAssign"),
  /** `operand--`, whose value is the old one. */
  postDecrementAssign: operator("PostDecrementAssign"),
} as const;
