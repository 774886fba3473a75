import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { NewArrayExpression } from "../../expressions/nodes/new.ts";
import { Types } from "../../types/well-known.ts";
import { call, literal } from "../trees/build.ts";

/** Local rules, applied to each node as it is reduced. None may change a result, an exception or the order of effects. */
export function simplify(node: Expression): Expression {
  if (node.kind === "binary") return foldIntegers(node) ?? node;
  return node.kind === "methodCall" ? (mergeConcat(node) ?? node) : node;
}

/** Only the operators that cannot throw. */
const integerOperators: Partial<Record<Expression["nodeType"], (a: bigint, b: bigint) => bigint | boolean>> = {
  Add: (a, b) => a + b,
  Subtract: (a, b) => a - b,
  Multiply: (a, b) => a * b,
  And: (a, b) => a & b,
  Or: (a, b) => a | b,
  ExclusiveOr: (a, b) => a ^ b,
  Equal: (a, b) => a === b,
  NotEqual: (a, b) => a !== b,
  LessThan: (a, b) => a < b,
  LessThanOrEqual: (a, b) => a <= b,
  GreaterThan: (a, b) => a > b,
  GreaterThanOrEqual: (a, b) => a >= b,
};

function foldIntegers({ nodeType, left, right, type }: NodeOfKind<"binary">): Expression | undefined {
  if (left.kind !== "constant" || right.kind !== "constant") return undefined;
  if (left.type !== Types.int32 && left.type !== Types.int64) return undefined;
  const value = integerOperators[nodeType]?.(BigInt(left.value as number), BigInt(right.value as number));
  if (typeof value !== "bigint") return value === undefined ? undefined : literal(value, type);
  return literal(type === Types.int32 ? Number(BigInt.asIntN(32, value)) : BigInt.asIntN(64, value), type);
}

/** Each link of a chain copies the list of parts, so without a bound a long chain would take quadratic time. */
const mostParts = 32;
const mostSeparateArguments = 4;

/** `Concat(Concat(a, b), c)` is `Concat(a, b, c)`, which makes one string and not two. */
function mergeConcat(node: Expression): Expression | undefined {
  const outer = partsOf(node);
  if (!outer?.some(partsOf)) return undefined;
  const parts = outer.flatMap((part) => partsOf(part) ?? part);
  // No overload takes fewer than two strings.
  if (parts.length < 2 || parts.length > mostParts) return undefined;
  const args =
    parts.length > mostSeparateArguments
      ? [new NewArrayExpression("NewArrayInit", Types.string.makeArrayType(), parts)]
      : parts;
  const parameterTypes = args.map(({ type }) => type);
  return call(null, Types.string.getMethod("Concat", parameterTypes), ...args);
}

function partsOf(node: Expression): readonly Expression[] | undefined {
  if (node.kind !== "methodCall" || node.method.name !== "Concat" || node.method.declaringType !== Types.string)
    return undefined;
  const { parameterTypes } = node.method;
  if (parameterTypes.every((type) => type === Types.string)) return node.arguments;
  const [array] = node.arguments;
  return array?.nodeType === "NewArrayInit" && parameterTypes[0]?.elementType === Types.string
    ? array.expressions
    : undefined;
}
