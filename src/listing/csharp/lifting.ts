import { choose, defaultOf, hasValue, isLeaf, Prelude, test } from "../../compiler/trees/build.ts";
import type { Expression } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { present } from "../../support/errors.ts";
import { withoutNullable } from "../../types/assignability.ts";
import { isPlainValue, isStorage } from "../../types/purity.ts";
import { Types } from "../../types/well-known.ts";
import { widensSafely } from "./facts.ts";
import type { Survey } from "./survey.ts";

// In a tree, a lifted operator that has a method skips its right operand if the left is null. In C# it does not.

/** One whose left operand has just been tested. */
class Tested extends BinaryExpression {}

/** A longer operand is not worth looking through. */
const deepest = 16;

/** Whether anything could show that the right operand was skipped. */
export function skipShows(node: BinaryExpression, survey: Survey): boolean {
  const { left, right } = node;
  const hasLeft = left.kind === "unary" && cannotFail(left) && !left.operand.type.isNullable;
  if (hasLeft || node instanceof Tested) return false;
  const owner = firstObjectOf(left);
  return !onlyReads(right, (object) => object === owner && !survey.mayChange(owner));
}

/** `a > F()` is `a.HasValue && a > F()`. */
export function withLeftTested({ nodeType, left, right, type, method }: BinaryExpression): Expression {
  const prelude = new Prelude();
  const held = left.kind !== "unary" && onlyReads(left, () => true) ? left : prelude.copy(left);
  const [has, result] = [hasValue(held), new Tested(nodeType, held, right, type, method)];
  return prelude.finish(type === Types.boolean ? test("AndAlso", has, result) : choose(has, result, defaultOf(type)));
}

/** Whether it has no effect, and throws only for a null object, of which `isSafe` must clear each. */
function onlyReads(node: Expression, isSafe: (object: Expression) => boolean, depth = 0): boolean {
  const reads = (part: Expression) => depth < deepest && onlyReads(part, isSafe, depth + 1);
  switch (node.kind) {
    case "block":
      return node.expressions.length === 1 && reads(present(node.expressions[0]));
    case "unary":
      return cannotFail(node) && reads(node.operand);
    case "member": {
      const { member, expression } = node;
      if (!expression) return isPlainValue(member.declaringType);
      return isStorage(member) && (expression.type.isValueType || isSafe(expression)) && reads(expression);
    }
    default:
      return isLeaf(node);
  }
}

/** Whether it is a conversion of a struct that keeps its value. */
function cannotFail(node: Expression): boolean {
  if (node.nodeType !== "Convert" && node.nodeType !== "ConvertChecked") return false;
  const { operand, method, type } = node;
  if (!operand.type.isValueType || (operand.type.isNullable && !type.isNullable)) return false;
  if (method) return method.declaringType === Types.decimal && method.name === "op_Implicit";
  return withoutNullable(operand.type) === withoutNullable(type) || widensSafely(operand.type, type);
}

/** The variable whose field or property is read before all else, and which is therefore not null afterwards. */
function firstObjectOf(operand: Expression) {
  let node: Expression | null = operand;
  for (let depth = 0; node && depth < deepest; depth++) {
    if (node.kind === "member" && node.expression?.kind === "parameter") return node.expression;
    if (node.kind === "binary") node = node.nodeType.endsWith("Assign") ? null : node.left;
    else node = node.kind === "member" ? node.expression : node.kind === "unary" ? node.operand : null;
  }
  return undefined;
}
