import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { UnaryExpression } from "../../expressions/nodes/unary.ts";
import { present } from "../../support/errors.ts";
import { withoutByRef, withoutNullable } from "../../types/assignability.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import {
  call,
  cast,
  choose,
  hasValue,
  isNotNull,
  Prelude,
  sequence,
  test,
  truth,
  unwrap,
  valueOrThrow,
  wrap,
} from "../trees/build.ts";
import { callOperator, inline } from "./calls.ts";
import { typeConstant } from "./constants.ts";
import { ifPresent } from "./operators.ts";
import { asSeparateMethod, holdsTry } from "./statements.ts";

// After this, a conversion is between numbers that are not nullable, or else a cast, a box or an unboxing.

export function reduceConversion(node: NodeOfKind<"unary">): Expression {
  const { operand, type, method } = node;
  if (method) return node.isLifted ? liftedMethod(operand, method, type) : callOperator(method, operand);
  return operand.type.isNullable || type.isNullable ? convert(operand, type, node.nodeType === "ConvertChecked") : node;
}

/** Any conversion that needs no user-defined method. */
export function convert(value: Expression, type: Type, checked = false): Expression {
  const source = value.type;
  if (source === type || !source.isValueType || !type.isValueType) return cast(value, type);
  const inner = (from: Expression) =>
    from.type === withoutNullable(type) ? from : convert(from, withoutNullable(type), checked);
  if (source.isNullable && type.isNullable) return ifPresent(value, type, (held) => wrap(inner(unwrap(held)), type));
  if (source.isNullable) return inner(valueOrThrow(value));
  if (type.isNullable) return wrap(inner(value), type);
  if (type !== Types.decimal) return new UnaryExpression(checked ? "ConvertChecked" : "Convert", value, type);
  const integer = source.enumUnderlyingType ?? source;
  return call(null, type.getMethod("op_Implicit", [integer]), cast(value, integer));
}

function liftedMethod(value: Expression, method: MethodInfo, type: Type): Expression {
  const parameterType = withoutByRef(present(method.parameterTypes[0]));
  const apply = (argument: Expression) => call(null, method, argument);
  if (!value.type.isNullable || parameterType === value.type) return convert(apply(value), type);
  if (!type.isNullable) return apply(valueOrThrow(value));
  return ifPresent(value, type, (held) => wrap(apply(unwrap(held)), type));
}

export function reduceCoalesce({ left, right, conversion, type }: NodeOfKind<"binary">): Expression {
  const prelude = new Prelude();
  const [held] = prelude.peek(left);
  const wanted = conversion?.parameters[0]?.type ?? type;
  const value = wanted === left.type ? held : unwrap(held);
  const ifNotNull = conversion ? converted(cast(value, value.type), conversion, type) : convert(value, type);
  return prelude.finish(
    choose(left.type.isNullable ? hasValue(held) : isNotNull(held), ifNotNull, convert(right, type), type),
  );
}

function converted(value: Expression, conversion: LambdaExpression, type: Type): Expression {
  if (!holdsTry(conversion.body)) return asSeparateMethod(inline(conversion, [value], type));
  return sequence(type, [], [call(conversion, invokeMethodOf(conversion.type), value)]);
}

export function reduceTypeTest(node: NodeOfKind<"typeBinary">): Expression {
  const { expression, typeOperand, nodeType } = node;
  const [source, wanted] = [expression.type, withoutNullable(typeOperand)];
  const known = (answer: boolean) => sequence(Types.boolean, [], [expression, truth(answer)]);
  const neverBoxed = (type: Type) => type.isVoid || type.isByRefLike || type.isPointer || type.isByRef;
  if (neverBoxed(source) || neverBoxed(wanted)) return known(source === wanted);
  if (wanted.isGenericTypeDefinition && !wanted.definition?.isBeingBuilt) return known(false);
  if (nodeType === "TypeIs") return node;
  if (source.isValueType && !source.isGenericParameter) {
    return source.isNullable && withoutNullable(source) === wanted ? hasValue(expression) : known(source === wanted);
  }
  const prelude = new Prelude();
  const held = prelude.copy(cast(expression, Types.object));
  const isExact = test("Equal", call(held, Types.object.getMethod("GetType")), typeConstant(wanted));
  return prelude.finish(test("AndAlso", isNotNull(held), isExact));
}
