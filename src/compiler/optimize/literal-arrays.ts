import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { cast, isFixed } from "../trees/build.ts";
import { rebuild } from "../trees/rebuild.ts";
import type { Unit } from "../unit/unit.ts";

// An array of literals that nothing can write to or keep is made once.

/** For an array that is only read. */
export function shareIfLiteral(array: Expression, unit: Unit): Expression {
  const isLiteral =
    array.nodeType === "NewArrayInit" && array.expressions.length > 0 && array.expressions.every(isFixed);
  return isLiteral && unit.optimizer.fires("literalArrays") ? unit.computeOnce(array) : array;
}

export function shareIndexedArray(node: NodeOfKind<"binary">, unit: Unit): Expression {
  const array = shareIfLiteral(node.left, unit);
  // The element must no longer be a place.
  return array === node.left ? node : cast(rebuild(node, [array, node.right]), node.type);
}

const readers = new Set(["Split", "Trim", "TrimStart", "TrimEnd", "IndexOfAny", "LastIndexOfAny"]);

/** For a method of String. */
export function shareSeparators(node: NodeOfKind<"methodCall">, unit: Unit): Expression {
  const { object, method, arguments: args } = node;
  if (!object || !readers.has(method.name)) return node;
  return rebuild(node, [object, ...args.map((each) => shareIfLiteral(each, unit))]);
}
