import { Scaffold, SpanItem } from "../../compiler/trees/intrinsics.ts";
import { labelsPlacedBy } from "../../compiler/trees/labels.ts";
import type { Expression, NodeOfKind } from "../../expressions/expression.ts";
import { DereferenceExpression } from "../../expressions/nodes/dereference.ts";
import { childrenOf, fold } from "../../expressions/traversal.ts";
import { getOrAdd, none } from "../../support/collections.ts";
import { withoutNullable } from "../../types/assignability.ts";
import type { Type } from "../../types/type.ts";
import { integerOf } from "../../types/values/integers.ts";
import { integerRange } from "../../types/values/value.ts";
import { Types } from "../../types/well-known.ts";
import { formOf } from "./forms.ts";

/** What the printer must know of a node before it writes it. */
interface Facts {
  /** Whether it cannot be written as one C# expression. */
  readonly needsStatements: boolean;
  /** Whether it has arithmetic that a `checked` around it would change. */
  readonly wraps: boolean;
  readonly hasLambda: boolean;
  readonly hasLabel: boolean;
  /** Whether C# would work it out as it compiles, and so refuse it if it overflows or divides by zero. */
  readonly isConstant: boolean;
  /** The value of a constant integer, if it is known and in range. */
  readonly integer: bigint | undefined;
}

const known = new WeakMap<Expression, Facts>();

export function factsOf(root: Expression): Facts {
  return (
    known.get(root) ??
    fold<Facts>(
      root,
      (node, inside) => getOrAdd(known, node, () => gather(node, inside)),
      (node) => (known.has(node) ? none : childrenOf(node)),
    )
  );
}

export const needsStatements = (node: Expression) => factsOf(node).needsStatements;

export const isEmpty = (node: Expression) => node.kind === "debugInfo" || (node.kind === "default" && node.type.isVoid);

function gather(node: Expression, inside: readonly Facts[]): Facts {
  const isLambda = node.kind === "lambda";
  const isConstant = isConstantGiven(node, inside);
  return {
    needsStatements: !isLambda && needsStatementsGiven(node, inside),
    wraps: !isChecked(node) && (mayWrap(node) || inside.some(({ wraps }) => wraps)),
    hasLambda: isLambda || inside.some(({ hasLambda }) => hasLambda),
    hasLabel: !isLambda && (labelsPlacedBy(node).length > 0 || inside.some(({ hasLabel }) => hasLabel)),
    isConstant,
    integer: isConstant ? foldedInteger(node, inside) : undefined,
  };
}

function needsStatementsGiven(node: Expression, inside: readonly Facts[]): boolean {
  if (isStatementForm(node)) return true;
  const thrown = throwExpressionIn(node);
  return childrenOf(node).some((child, index) => inside[index]?.needsStatements && !(index > 0 && child === thrown));
}

/** Whether C# has this only as a statement. */
export function isStatementForm(node: Expression): boolean {
  switch (node.kind) {
    case "block":
      return node.type.isVoid || node.variables.length > 0 || node.expressions.length !== 1;
    case "conditional": {
      const thrown = throwExpressionIn(node);
      if (node.type.isByRef && thrown) return true;
      return node.type.isVoid || [node.ifTrue, node.ifFalse].some((each) => each !== thrown && needsStatements(each));
    }
    case "extension":
      return formOf(node)?.statement !== undefined;
    case "default":
      return node.type.isVoid;
    default:
      return statementKinds.has(node.kind);
  }
}

const statementKinds = new Set(["loop", "try", "switch", "goto", "label", "throw", "debugInfo"]);

/** The operand that can be a throw expression, as in `a ?? throw e`. */
export function throwExpressionIn(node: Expression): NodeOfKind<"throw"> | undefined {
  const operands =
    node.kind === "conditional" ? [node.ifTrue, node.ifFalse] : node.nodeType === "Coalesce" ? [node.right] : none;
  const [thrown, other] = operands.filter((each) => each.kind === "throw");
  return !other && thrown?.operand && !needsStatements(thrown.operand) ? thrown : undefined;
}

/** Whether its C# is inside a `checked` of its own. */
export function isChecked(node: Expression): boolean {
  if (node.kind === "methodCall") return node.method.isSpecialName && node.method.name.startsWith("op_Checked");
  if (node.kind !== "binary" && node.kind !== "unary") return false;
  if (node.nodeType === "ConvertChecked" && widensSafely(node.operand.type, node.type)) return false;
  return node.nodeType.endsWith("Checked") && !node.method && rangeOf(node.type) !== undefined;
}

const wrappingTypes = /^(Add|Subtract|Multiply|Divide|Negate|Convert|Not|OnesComplement|LeftShift)|[cC]rement/;

function mayWrap(node: Expression): boolean {
  const method = "method" in node ? node.method : null;
  if (method?.isSpecialName && method.name.startsWith("op_"))
    return !["Decimal", "String"].includes(method.declaringType.coreName ?? "");
  if (node.kind === "unary" && node.nodeType.startsWith("Convert") && widensSafely(node.operand.type, node.type))
    return false;
  return wrappingTypes.test(node.nodeType) && rangeOf(node.type) !== undefined;
}

export function widensSafely(source: Type, target: Type): boolean {
  const [from, to] = [rangeOf(source), rangeOf(target)];
  return !source.isValueType || (from !== undefined && to !== undefined && to.min <= from.min && from.max <= to.max);
}

/** Whether it is a number that C# computes with as it is, and does not first widen to `int`. */
export const isPlainNumber = ({ coreName }: Type) => /^(U?Int(32|64)|Single|Double|Decimal)$/.test(coreName ?? "");

export function rangeOf(type: Type): ReturnType<typeof integerRange> {
  const inner = withoutNullable(type);
  return inner.primitive === "Char" ? integerRange(Types.uint16) : inner.primitive ? integerRange(inner) : undefined;
}

function isConstantGiven(node: Expression, inside: readonly Facts[]): boolean {
  const { type } = node;
  if (!(type.isValueType && type.primitive) && type !== Types.decimal && type !== Types.string) return false;
  switch (node.kind) {
    case "constant":
      return typeof node.value !== "object" || node.value === null;
    case "default":
      return true;
    case "member":
      return (
        node.member.memberType === "Field" &&
        node.member.isStatic &&
        (node.member.isLiteral || node.member.declaringType === Types.decimal)
      );
    case "block":
      return inside.at(-1)?.isConstant ?? false;
    case "methodCall":
      return node.method.isSpecialName && inside.every(({ isConstant }) => isConstant);
    default:
      return ["unary", "binary", "conditional"].includes(node.kind) && inside.every(({ isConstant }) => isConstant);
  }
}

function foldedInteger(node: Expression, inside: readonly Facts[]): bigint | undefined {
  const range = rangeOf(node.type);
  const value = range ? evaluate(node, inside[0]?.integer, inside.at(-1)?.integer) : undefined;
  return range && value !== undefined && range.min <= value && value <= range.max ? value : undefined;
}

function evaluate(node: Expression, first: bigint | undefined, last: bigint | undefined): bigint | undefined {
  if (node.kind === "default") return 0n;
  if (node.kind === "constant") return integerOf(node.value);
  if (first === undefined || last === undefined) return undefined;
  switch (node.nodeType.replace("Checked", "")) {
    case "Convert":
      return last;
    case "Negate":
      return -last;
    case "Add":
      return first + last;
    case "Subtract":
      return first - last;
    case "Multiply":
      return first * last;
    case "Divide":
      return last === 0n ? undefined : first / last;
    case "Modulo":
      return last > 0n ? first % last : undefined;
    case "And":
      return first & last;
    case "Or":
      return first | last;
    default:
      return undefined;
  }
}

/** Whether its C# is a variable, and the very one that the tree means. */
export function isPlace(node: Expression): boolean {
  switch (node.kind) {
    case "parameter":
      return true;
    case "member": {
      const { member, expression } = node;
      if (member.memberType !== "Field" || member.isInitOnly || member.isLiteral) return false;
      return !expression?.type.isValueType || isPlace(expression);
    }
    case "index":
      return !node.indexer;
    case "unary":
      return node.nodeType === "Unbox" && !node.type.isNullable;
    default:
      if (node instanceof SpanItem || node instanceof DereferenceExpression) return true;
      return node.nodeType === "ArrayIndex" || (node instanceof Scaffold && node.isPlace);
  }
}
