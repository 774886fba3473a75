import type { OperatorType } from "../../expressions/binary-operators.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { UnaryExpression } from "../../expressions/nodes/unary.ts";
import { findTruthOperator } from "../../expressions/operator-methods.ts";
import { isBoolean } from "../../expressions/type-rules.ts";
import { present } from "../../support/errors.ts";
import { withoutNullable } from "../../types/assignability.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import {
  call,
  choose,
  defaultOf,
  hasValue,
  literal,
  not,
  Prelude,
  sequence,
  test,
  truth,
  unwrap,
  wrap,
} from "../trees/build.ts";
import { callOperator } from "./calls.ts";
import { holdsStatement } from "./statements.ts";

// After this, an operator node is a built-in operator on values that are not nullable.

type Binary = NodeOfKind<"binary">;

export function reduceOperator(node: Binary): Expression {
  const { nodeType, left, right, method } = node;
  const isLogical = nodeType === "AndAlso" || nodeType === "OrElse";
  if (method && isLogical) return userShortCircuit(node, method);
  if (method) return node.isLifted ? liftedMethod(node, method) : callOperator(method, left, right);
  if (!left.type.isNullable && !right.type.isNullable) return node;
  if (nodeType === "Equal" || nodeType === "NotEqual") {
    if (isNull(left) && right.type.isNullable) return comparedWithNull(node, right);
    if (isNull(right)) return comparedWithNull(node, left);
  }
  if (isLogical || (isBoolean(left.type) && (nodeType === "And" || nodeType === "Or"))) return threeValued(node);
  return liftedBuiltIn(node);
}

function isNull(node: Expression): boolean {
  return node.kind === "default" && (node.type.isNullable || !node.type.isValueType);
}

function comparedWithNull({ nodeType, type }: Binary, value: Expression): Expression {
  if (type.isNullable) return sequence(type, [], [value, defaultOf(type)]);
  return nodeType === "Equal" ? not(hasValue(value)) : hasValue(value);
}

/** A constant that was wrapped in a nullable is known to have its value. */
function knownValue(node: Expression): Expression {
  const [value] = node.kind === "new" && node.type.isNullable ? node.arguments : [];
  return value?.kind === "constant" ? value : node;
}

const isPresent = (value: Expression) => (value.type.isNullable ? hasValue(value) : truth(true));

function allPresent(left: Expression, right: Expression): Expression {
  if (left.type.isNullable && right.type.isNullable) return test("And", hasValue(left), hasValue(right));
  return isPresent(left.type.isNullable ? left : right);
}

function liftedBuiltIn(node: Binary): Expression {
  const { nodeType, type } = node;
  const prelude = new Prelude();
  const [left, right] = prelude.peek(knownValue(node.left), knownValue(node.right));
  const apply = (operator: Binary["nodeType"]) =>
    new BinaryExpression(operator, unwrap(left), unwrap(right), withoutNullable(type));
  if (type.isNullable)
    return prelude.finish(choose(allPresent(left, right), wrap(apply(nodeType), type), defaultOf(type)));
  if (nodeType !== "Equal" && nodeType !== "NotEqual")
    return prelude.finish(test("And", apply(nodeType), allPresent(left, right)));
  const equal = test("And", apply("Equal"), test("Equal", isPresent(left), isPresent(right)));
  return prelude.finish(nodeType === "Equal" ? equal : not(equal));
}

/** Null is "unknown": an operand that decides the result alone decides it even beside a null. */
function threeValued({ nodeType, left, right, type }: Binary): Expression {
  const isAnd = nodeType === "And" || nodeType === "AndAlso";
  const decides = (value: Expression) => (isAnd ? test("And", hasValue(value), not(unwrap(value))) : unwrap(value));
  const [outer, inner] = [new Prelude(), new Prelude()];
  const first = outer.hold(left);
  const second = (nodeType === "And" || nodeType === "Or" ? outer : inner).hold(right);
  const rest = inner.finish(choose(test("Or", hasValue(first), decides(second)), second, first));
  return outer.finish(choose(decides(first), first, rest, type));
}

function liftedMethod(node: Binary, method: MethodInfo): Expression {
  const { nodeType, type } = node;
  const apply = (left: Expression, right: Expression) => wrap(call(null, method, unwrap(left), unwrap(right)), type);
  const comparesNulls = (nodeType === "Equal" || nodeType === "NotEqual") && !type.isNullable;
  // As in Expression.Compile, a null on the left keeps the right operand from being evaluated, unless that holds a statement.
  if (!comparesNulls && !holdsStatement(node.right)) {
    return ifPresent(node.left, type, (left) => ifPresent(node.right, type, (right) => apply(left, right)));
  }
  const prelude = new Prelude();
  const [left, right] = prelude.peek(node.left, node.right);
  const withNull = comparesNulls ? test(nodeType, hasValue(left), hasValue(right)) : defaultOf(type);
  return prelude.finish(choose(allPresent(left, right), apply(left, right), withNull));
}

/** Gives `use` the nullable if it has a value. Otherwise the result is the default of `type`. */
export function ifPresent(nullable: Expression, type: Type, use: (held: Expression) => Expression): Expression {
  const prelude = new Prelude();
  const held = prelude.hold(nullable);
  return prelude.finish(choose(hasValue(held), use(held), defaultOf(type), type));
}

/** `a && b` is `false(a) ? a : a & b`. */
function userShortCircuit(node: Binary, method: MethodInfo): Expression {
  const { nodeType, type, isLifted } = node;
  const settles = present(findTruthOperator(method, nodeType === "AndAlso" ? "op_False" : "op_True"));
  if (isLifted) {
    return ifPresent(node.left, type, (left) => {
      const both = ifPresent(node.right, type, (right) => wrap(call(null, method, unwrap(left), unwrap(right)), type));
      return choose(call(null, settles, unwrap(left)), left, both);
    });
  }
  const prelude = new Prelude();
  const left = prelude.hold(node.left);
  return prelude.finish(choose(call(null, settles, left), left, call(null, method, left, node.right), type));
}

export function reduceUnaryOperator(node: NodeOfKind<"unary">): Expression {
  const { nodeType, operand, method, type } = node;
  if (operand.type.isNullable && node.isLifted) {
    const inner = (value: Expression) => new UnaryExpression(nodeType, value, withoutNullable(type), method);
    return ifPresent(operand, type, (held) => wrap(reduceUnaryOperator(inner(unwrap(held))), type));
  }
  if (method) return callOperator(method, operand);
  const number = (value: number) => literal(type.primitive?.endsWith("64") ? BigInt(value) : value, type);
  const binary = (operator: OperatorType, left: Expression, right: Expression) =>
    new BinaryExpression(operator, left, right, type);
  switch (nodeType) {
    case "Increment":
      return binary("Add", operand, number(1));
    case "Decrement":
      return binary("Subtract", operand, number(1));
    case "NegateChecked":
      return type.primitive?.startsWith("Int")
        ? binary("SubtractChecked", number(0), operand)
        : new UnaryExpression("Negate", operand, type);
    case "IsFalse":
      return not(operand);
    case "IsTrue":
    case "UnaryPlus":
      return new UnaryExpression("Convert", operand, type);
    case "OnesComplement":
      return new UnaryExpression("Not", operand, type);
    default:
      return node;
  }
}
