import { Expression as E, type Expression, type NodeOfKind } from "../expressions/expression.ts";
import { substitute } from "../expressions/substitute.ts";
import { childrenOf, fold, rewrite, someNode, withChildren } from "../expressions/traversal.ts";
import { present } from "../support/errors.ts";
import { holdsInput } from "../syntax/binding/patterns/matcher.ts";
import { canChangeInPlace, isPlainValue, isStorage } from "../types/purity.ts";

/**
 * The tree of a formula without the blocks that `?.`, `??` and patterns bring, which LINQ providers cannot read:
 *
 *     { t = o.Note; t == null ? null : t.Length }   =>   o.Note == null ? null : o.Note.Length
 *
 * If that could change a result, or would still leave a block, the tree stays as it is.
 */
export function queryFormOf(tree: Expression): Expression {
  const flat = rewrite(tree, inQueryForm);
  const isStatement = (node: Expression) =>
    node.kind === "block" || node.kind === "switch" || node.nodeType === "Assign";
  return someNode(flat, isStatement) ? tree : flat;
}

function inQueryForm(node: Expression): Expression {
  if (node.kind === "block")
    return (node.variables.some(holdsInput) ? withoutInputs(node) : withoutBlock(node)) ?? node;
  if (node.kind === "switch" && node.defaultBody && isStored(node.switchValue))
    return asConditionals(node, node.defaultBody);
  // C# makes a span with a call, and providers look for that to find the array again.
  return node.kind === "unary" && node.method && node.type.isByRefLike ? E.call(node.method, node.operand) : node;
}

function withoutBlock({ variables, expressions, type }: NodeOfKind<"block">): Expression | undefined {
  const [first, second] = expressions;
  // A block also makes a copy of a variable, which only a struct that can change would show.
  if (expressions.length !== variables.length + 1 || expressions.at(-1)?.type !== type || canChangeInPlace(type))
    return undefined;
  const [held] = variables;
  if (!held) return first;
  const isNullTest = variables.length === 1 && second?.kind === "conditional" && first?.nodeType === "Assign";
  return isNullTest && first.left === held && !canChangeInPlace(held.type) && isStored(first.right)
    ? substitute(second, [[held, first.right]])
    : undefined;
}

/** A match that reads each value where it is tested, and keeps none. */
function withoutInputs(match: NodeOfKind<"block">): Expression | undefined {
  const values = new Map<Expression, Expression>();
  const keeps = (node: Expression) => node.nodeType === "Assign" && holdsInput(node.left);
  const canRepeat = fold<boolean>(match, (node, inside) => {
    const [input, value] = childrenOf(node);
    if (input && value && keeps(node)) values.set(input, value);
    const runsUserCode =
      node.kind === "invocation" || (node.kind === "methodCall" && !node.method.declaringType.definition?.isShared);
    return !inside.includes(false) && !runsUserCode;
  });
  const isSound = ([input, value]: [Expression, Expression]) => isStored(value) && !canChangeInPlace(input.type);
  if (!canRepeat || ![...values].every(isSound)) return undefined;
  const flat = (tree: Expression): Expression =>
    fold<Expression>(tree, (node, children) => {
      const value = values.get(node.nodeType === "Assign" ? node.left : node);
      if (value) return flat(value);
      const isWrapper =
        node.kind === "block" && node.variables.every(holdsInput) && node.expressions.slice(0, -1).every(keeps);
      return isWrapper ? present(children.at(-1)) : withChildren(node, children);
    });
  return flat(match);
}

function asConditionals({ switchValue, cases, type }: NodeOfKind<"switch">, otherwise: Expression): Expression {
  const isAny = (values: readonly Expression[]) =>
    values.map((each): Expression => E.equal(switchValue, each)).reduce((any, each) => E.orElse(any, each));
  return cases.reduceRight((rest, { testValues, body }) => E.condition(isAny(testValues), body, rest, type), otherwise);
}

/** Whether reading it runs none of the user's code, so that reading it twice running gives the same. */
function isStored(value: Expression): boolean {
  for (let node: Expression | undefined = value; node && node.kind !== "parameter"; [node] = childrenOf(node))
    if (!isPlainRead(node)) return false;
  return true;
}

function isPlainRead(node: Expression): boolean {
  if (node.nodeType === "Convert" || node.nodeType === "TypeAs") return !node.method;
  if (node.kind === "methodCall")
    return (
      node.method.declaringType.isNullable && node.method.name === "GetValueOrDefault" && node.arguments.length === 0
    );
  if (node.kind !== "member") return false;
  // Strings and dates never change.
  return isStorage(node.member) || (node.expression !== null && isPlainValue(node.expression.type));
}
