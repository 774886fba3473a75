import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { BinaryExpression } from "../../expressions/nodes/binary.ts";
import { isBoolean, isReal } from "../../expressions/type-rules.ts";
import { present } from "../../support/errors.ts";
import { withoutNullable } from "../../types/assignability.ts";
import { choose, defaultOf, hasValue, literal, Prelude, test, unwrap, wrap } from "../trees/build.ts";

type Binary = NodeOfKind<"binary">;

const neverThrowing = new Set(["Add", "Subtract", "Multiply", "And", "Or", "ExclusiveOr", "LeftShift", "RightShift"]);
const throwingOnIntegers = new Set(["Divide", "Modulo", "AddChecked", "SubtractChecked", "MultiplyChecked"]);
const orderings = new Set(["LessThan", "LessThanOrEqual", "GreaterThan", "GreaterThanOrEqual"]);

/** Each operand may need a local, so a longer chain is taken in parts. */
const mostOperators = 16;

/**
 * Tests the operands of a chain of lifted operators once, and makes no nullables in between:
 *
 *     a * b + 1 ?? c   =>   a.HasValue & b.HasValue ? a.Value * b.Value + 1 : c
 *
 * A null operand now skips every operator, so only the last may be one that can throw.
 */
export function fuseLiftedChain(node: Binary): Expression | undefined {
  if (!node.left.type.isNullable) return undefined;
  const isCoalesce = node.nodeType === "Coalesce";
  const last = isCoalesce ? node.left : node;
  if (!isLiftedBuiltIn(last)) return undefined;
  const isWorthIt = isCoalesce ? takesValueOrRight(node) : isLink(last.left) || isLink(last.right);
  return isWorthIt ? fuse(node, last) : undefined;
}

function fuse(node: Binary, last: Binary): Expression | undefined {
  const operands: Expression[] = [];
  const build = plan(last, operands, { operatorsLeft: mostOperators });
  const prelude = new Prelude();
  const held = prelude.peek(...operands);
  const tests: Expression[] = [...new Set(held)].filter(({ type }) => type.isNullable).map(hasValue);
  if (tests.length === 0) return undefined;
  const allPresent = tests.reduce((all, each) => test("And", all, each));
  const otherwise = node !== last ? node.right : defaultOf(node.type);
  return prelude.finish(choose(allPresent, wrap(build(held), node.type), otherwise));
}

/** Whether the result is null, or for a comparison false, just when an operand is null. */
function isLiftedBuiltIn(node: Expression): node is Binary {
  if (node.kind !== "binary" || node.method || !node.left.type.isNullable || isBoolean(node.left.type)) return false;
  const { nodeType } = node;
  return neverThrowing.has(nodeType) || throwingOnIntegers.has(nodeType) || orderings.has(nodeType);
}

function isLink(node: Expression): node is Binary {
  if (!isLiftedBuiltIn(node)) return false;
  return (
    neverThrowing.has(node.nodeType) || (throwingOnIntegers.has(node.nodeType) && isReal(withoutNullable(node.type)))
  );
}

function takesValueOrRight({ left, right, conversion, type }: Binary): boolean {
  return !conversion && right.type === type && withoutNullable(type) === withoutNullable(left.type);
}

/** Makes a chain's value from its operands, once those are evaluated. */
type Build = (held: readonly Expression[]) => Expression;

/** Adds the chain's operands to the list, in the order of evaluation. */
function plan(
  { nodeType, left, right, type }: Binary,
  operands: Expression[],
  budget: { operatorsLeft: number },
): Build {
  const side = (node: Expression): Build => {
    if (isLink(node) && --budget.operatorsLeft > 0) return plan(node, operands, budget);
    const index = operands.push(knownValueOf(node) ?? node) - 1;
    return (held) => unwrap(present(held[index]));
  };
  const [first, second] = [side(left), side(right)];
  return (held) => new BinaryExpression(nodeType, first(held), second(held), withoutNullable(type));
}

/** The value inside a nullable that cannot be null. */
function knownValueOf(node: Expression): Expression | undefined {
  const inner = withoutNullable(node.type);
  if (node.kind === "constant") return typeof node.value === "object" ? undefined : literal(node.value, inner);
  return node.nodeType === "Convert" && !node.method && node.operand.type === inner ? node.operand : undefined;
}
