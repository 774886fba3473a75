import { withoutNullable } from "../types/assignability.ts";
import type { MethodInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import { Types } from "../types/well-known.ts";
import { binaryOperators, type OperatorType } from "./binary-operators.ts";
import { parameterAccepts, refuse } from "./checks.ts";
import type { Expression } from "./expression.ts";
import { isNullConstant } from "./nodes/constant.ts";
import {
  acceptsOperands,
  findOperation,
  findOperator,
  findTruthOperator,
  givenOperation,
  type Operation,
  requireOperator,
} from "./operator-methods.ts";
import * as rules from "./type-rules.ts";

/** Works out which method, if any, an operator calls, and the type of its result. */
export function resolveOperator(
  factory: string,
  operator: OperatorType,
  left: Expression,
  right: Expression,
  liftToNull: boolean,
  given: MethodInfo | null,
): Operation {
  const { family, method: name, symbol } = binaryOperators[operator];
  const builtIn = given ? undefined : builtInType(operator, left.type, right.type, liftToNull);
  if (builtIn) return { method: null, type: builtIn };

  const operands = [left.type, right.type];
  const lifts = liftToNull || (family !== "equality" && family !== "ordering");
  const found =
    family === "logical"
      ? shortCircuit(factory, name, left.type, right.type, given)
      : given
        ? givenOperation(factory, given, operands, lifts)
        : family === "power"
          ? power(factory, left.type, right.type)
          : (findOperation(name, operands, lifts) ??
            (family === "equality" ? lastResortEquality(left, right, liftToNull) : undefined));
  if (found) return found;
  const fix =
    left.type === right.type
      ? "Convert both sides with Expression.convert, or pass a method."
      : "Convert one side with Expression.convert.";
  return refuse(factory, `no operator ${symbol} for ${left.type} and ${right.type}. ${fix}`);
}

function builtInType(operator: OperatorType, left: Type, right: Type, liftToNull: boolean): Type | undefined {
  const { family } = binaryOperators[operator];
  if (family === "shift") {
    if (!rules.isInteger(left) || withoutNullable(right) !== Types.int32) return undefined;
    return right.isNullable ? left.makeNullableType() : left;
  }
  if (left !== right) return undefined;
  switch (family) {
    case "arithmetic":
      return rules.isArithmetic(left) ? left : undefined;
    case "bitwise":
      return rules.isIntegerOrBoolean(left) ? left : undefined;
    case "logical":
      return rules.isBoolean(left) ? left : undefined;
    case "equality":
      return rules.isScalar(left) || left === Types.object ? truthType(left, liftToNull) : undefined;
    case "ordering":
      return rules.isNumeric(left) ? truthType(left, liftToNull) : undefined;
    case "power":
      return undefined;
  }
}

function truthType(operand: Type, liftToNull: boolean): Type {
  return operand.isNullable && liftToNull ? Types.boolean.makeNullableType() : Types.boolean;
}

export function mathPow(): MethodInfo {
  return Types.math.getMethod("Pow", [Types.double, Types.double]);
}

/** Visual Basic and F# name the operator differently. */
function power(factory: string, left: Type, right: Type): Operation | undefined {
  if (left === right && rules.isArithmetic(left)) return givenOperation(factory, mathPow(), [left, right], true);
  return findOperation("op_Exponent", [left, right], true) ?? findOperation("op_Exponentiation", [left, right], true);
}

/** Without an operator, references compare by identity, and any nullable compares with null. */
function lastResortEquality(left: Expression, right: Expression, liftToNull: boolean): Operation | undefined {
  const withNull = (value: Expression, other: Expression) =>
    value.type.isNullable && !isNullConstant(value) && isNullConstant(other);
  const compares = rules.comparesByReference(left.type, right.type) || withNull(left, right) || withNull(right, left);
  return compares ? { method: null, type: truthType(left.type, liftToNull) } : undefined;
}

function shortCircuit(
  factory: string,
  name: string,
  left: Type,
  right: Type,
  given: MethodInfo | null,
): Operation | undefined {
  const inner = [left, right].map(withoutNullable);
  const method =
    given ??
    findOperator(name, [left, right]) ??
    (left.isNullable && right.isNullable ? findOperator(name, inner) : undefined);
  if (!method) return undefined;
  const { parameterTypes, returnType } = requireOperator(factory, method);
  const isLifted = left === right && left.isNullable && returnType === withoutNullable(left);
  if (!acceptsOperands(method, isLifted ? inner : [left, right]))
    refuse(factory, `${method} does not take ${left} and ${right}.`);
  if (parameterTypes.some((type) => type !== returnType)) refuse(factory, `${method} must take and return one type.`);
  for (const test of ["op_True", "op_False"] as const) {
    const operator = findTruthOperator(method, test);
    if (
      operator?.returnType !== Types.boolean ||
      !parameterAccepts(operator.parameterTypes[0], isLifted ? returnType : left)
    ) {
      refuse(factory, `${method} can short-circuit only if its type has operators true and false.`);
    }
  }
  return { method, type: isLifted ? left : returnType };
}

export function coalescedType(left: Type, right: Type): Type {
  const value = withoutNullable(left);
  if (left.isNullable && rules.convertsImplicitly(right, value)) return value;
  if (rules.convertsImplicitly(right, left)) return left;
  if (rules.convertsImplicitly(value, right)) return right;
  return refuse(
    "coalesce",
    `neither of ${left} and ${right} converts to the other. Convert one side with Expression.convert.`,
  );
}
