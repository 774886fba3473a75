import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { Types } from "../../types/well-known.ts";
import { literal } from "../trees/build.ts";
import type { Unit } from "../unit/unit.ts";
import { mergeConcat, unboxConcat } from "./concat.ts";
import { expandFormat } from "./format.ts";
import { shareIndexedArray, shareSeparators } from "./literal-arrays.ts";

/** Local rules, applied to each node as it is reduced. None may change a result, an exception or the order of effects. */
export function simplify(node: Expression, unit: Unit): Expression {
  switch (node.kind) {
    case "binary":
      if (node.nodeType === "ArrayIndex") return shareIndexedArray(node, unit);
      return unit.optimizer.apply("foldIntegers", foldIntegers, node) ?? node;
    case "methodCall":
      return node.method.declaringType === Types.string ? simplifyStringCall(node, unit) : node;
    default:
      return node;
  }
}

function simplifyStringCall(node: NodeOfKind<"methodCall">, unit: Unit): Expression {
  const { optimizer } = unit;
  switch (node.method.name) {
    case "Concat": {
      const plain = optimizer.apply("unboxConcat", unboxConcat, node) ?? node;
      return optimizer.apply("mergeConcat", mergeConcat, plain) ?? plain;
    }
    case "Format":
      return (unit.dotnetVersion >= 8 && optimizer.apply("formats", expandFormat, node)) || node;
    default:
      return shareSeparators(node, unit);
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
