import { compoundAssignments } from "../binary-operators.ts";
import type { Expression, ExpressionType } from "../expression.ts";

/** From the loosest to the tightest. Whatever is not listed comes just before the last level. */
const levels: readonly (readonly ExpressionType[])[] = [
  ["Assign", "Coalesce", ...(Object.keys(compoundAssignments) as ExpressionType[])],
  ["OrElse"],
  ["AndAlso"],
  ["Or"],
  ["ExclusiveOr"],
  ["And"],
  ["Equal", "NotEqual"],
  ["LessThan", "LessThanOrEqual", "GreaterThan", "GreaterThanOrEqual", "TypeAs", "TypeIs", "TypeEqual"],
  ["LeftShift", "RightShift"],
  ["Add", "AddChecked", "Subtract", "SubtractChecked"],
  ["Multiply", "MultiplyChecked", "Divide", "Modulo"],
  // biome-ignore format: one level
  ["Negate", "NegateChecked", "UnaryPlus", "Not", "OnesComplement", "Convert", "ConvertChecked", "PreIncrementAssign",
    "PreDecrementAssign", "Increment", "Decrement", "IsTrue", "IsFalse", "Unbox", "Throw"],
  ["Power"],
  [],
  ["Constant", "Parameter"],
];

const levelByType = new Map(levels.flatMap((types, level) => types.map((type) => [type, level])));
const levelOf = (node: Expression) => levelByType.get(node.nodeType) ?? levels.length - 2;

const printedAsCalls = new Set<ExpressionType>(["Increment", "Decrement", "IsTrue", "IsFalse", "Unbox"]);
const associative = new Set<ExpressionType>([
  "AndAlso",
  "OrElse",
  "And",
  "Or",
  "ExclusiveOr",
  "Add",
  "AddChecked",
  "Multiply",
  "MultiplyChecked",
]);
const leftAssociative = new Set<ExpressionType>(["Subtract", "SubtractChecked", "Divide", "Modulo"]);

/** Whether the debug view puts an operand in parentheses. */
export function needsParentheses(parent: Expression, operand: Expression): boolean {
  const { nodeType } = parent;
  if (printedAsCalls.has(nodeType)) return true;
  if (levelOf(operand) !== levelOf(parent)) {
    return levelOf(operand) < levelOf(parent) || (operand.kind === "constant" && nodeType.startsWith("Negate"));
  }
  return parent.kind === "binary" && leftAssociative.has(nodeType)
    ? operand === parent.right
    : !associative.has(nodeType);
}
