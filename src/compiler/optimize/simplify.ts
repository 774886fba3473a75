import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { NewArrayExpression } from "../../expressions/nodes/new.ts";
import { lazy } from "../../support/collections.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { call, literal } from "../trees/build.ts";
import type { Optimizer } from "./rules.ts";

/** Local rules, applied to each node as it is reduced. None may change a result, an exception or the order of effects. */
export function simplify(node: Expression, optimizer: Optimizer): Expression {
  switch (node.kind) {
    case "binary":
      return optimizer.apply("foldIntegers", foldIntegers, node) ?? node;
    case "methodCall":
      return optimizer.apply("mergeConcat", mergeConcat, node) ?? node;
    default:
      return node;
  }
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

const concatOf = (parameterTypes: () => Type[]) => lazy(() => Types.string.getMethod("Concat", parameterTypes()));
const concatOfArray = concatOf(() => [Types.string.makeArrayType()]);
/** The overloads that take their strings one by one, by the count of those. */
const concatOfStrings = new Map([2, 3, 4].map((count) => [count, concatOf(() => Array(count).fill(Types.string))]));

/** `Concat(Concat(a, b), c)` is `Concat(a, b, c)`, which makes one string and not two. */
function mergeConcat(node: Expression): Expression | undefined {
  const outer = partsOf(node);
  if (!outer?.some(partsOf)) return undefined;
  const parts = outer.flatMap((part) => partsOf(part) ?? part);
  if (parts.length > mostParts) return undefined;
  const separately = concatOfStrings.get(parts.length);
  if (separately) return call(null, separately(), ...parts);
  return call(null, concatOfArray(), new NewArrayExpression("NewArrayInit", Types.string.makeArrayType(), parts));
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
