import { Expression as E, type Expression, type NodeOfKind } from "../expressions/expression.ts";
import { substitute } from "../expressions/substitute.ts";
import { fold, rewrite } from "../expressions/traversal.ts";
import { isReferenceType, withoutNullable } from "../types/assignability.ts";
import { hasAttribute } from "../types/members.ts";
import type { Type } from "../types/type.ts";

/**
 * The tree of a formula without the blocks that `?.`, `??` and `is` bring, which LINQ providers cannot read:
 *
 *     { t = o.Note; t == null ? null : t.Length }   =>   o.Note == null ? null : o.Note.Length
 *
 * If that could change a result, or would still leave a block, the tree stays as it is.
 */
export function queryFormOf(tree: Expression): Expression {
  const flat = rewrite(tree, inQueryForm);
  const hasStatements = fold<boolean>(
    flat,
    (node, inside) => node.kind === "block" || node.nodeType === "Assign" || inside.includes(true),
  );
  return hasStatements ? tree : flat;
}

function inQueryForm(node: Expression): Expression {
  if (node.kind === "block") return withoutBlock(node) ?? node;
  // C# makes a span with a call, and providers look for that to find the array again.
  return node.kind === "unary" && node.method && node.type.isByRefLike ? E.call(node.method, node.operand) : node;
}

function withoutBlock({ variables, expressions, type }: NodeOfKind<"block">): Expression | undefined {
  const [first, second] = expressions;
  // A block also makes a copy of a variable, which only a struct that can change would show.
  if (expressions.length !== variables.length + 1 || expressions.at(-1)?.type !== type || canChange(type))
    return undefined;
  const [held] = variables;
  if (!held) return first;
  const isNullTest = variables.length === 1 && second?.kind === "conditional" && first?.nodeType === "Assign";
  return isNullTest && first.left === held && !canChange(held.type) && isStored(first.right)
    ? substitute(second, [[held, first.right]])
    : undefined;
}

function canChange(type: Type): boolean {
  const value = withoutNullable(type);
  if (isReferenceType(value) || value.primitive) return false;
  return !value.definition || !hasAttribute(value.definition, "System.Runtime.CompilerServices.IsReadOnlyAttribute");
}

/** Whether reading it runs none of the user's code, so that reading it twice running gives the same. */
function isStored(value: Expression): boolean {
  let node: Expression | null = value;
  for (; node?.kind === "member"; node = node.expression) {
    const getter = node.member.memberType === "Property" ? node.member.getMethod : null;
    if (!getter) continue;
    const isAutomatic = hasAttribute(getter.data, "System.Runtime.CompilerServices.CompilerGeneratedAttribute");
    if (!isAutomatic || (getter.isVirtual && !getter.isFinal)) return false;
  }
  return node === null || node.kind === "parameter";
}
