import type { Expression } from "../../expressions/expression.ts";
import { DereferenceExpression } from "../../expressions/nodes/dereference.ts";
import type { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { ReferenceAssignExpression, ReferenceExpression } from "../../expressions/nodes/references.ts";
import { childrenOf, walk } from "../../expressions/traversal.ts";
import { getOrAdd, none } from "../../support/collections.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import { variablesDeclaredBy } from "../trees/variables.ts";
import { refusalFor } from "./path.ts";

/** Refuses a reference that could outlive what it refers to. It does not follow the order of statements, so it may refuse more than C#. */
export function checkReferences(root: LambdaExpression, name: string): void {
  const bindings = new Map<Expression, Expression[]>();
  walk(root, (node) => {
    if (node instanceof ReferenceAssignExpression) getOrAdd(bindings, node.variable, () => []).push(node.place);
    return childrenOf(node);
  });

  /** How deep the declaration of each variable in scope is, and what declares it. */
  const declarations = new Map<Expression, { depth: number; by: Expression }>();
  const isInScope = (each: Expression) => declarations.has(each);
  const refuse = refusalFor(root, name);
  let [position, depth] = [-1, 0];
  const isOwnedBy = (lambda: Expression) => (each: Expression) => each.type.isByRefLike && declarations.get(each)?.by === lambda;

  walk(root, (node) => {
    position++;
    const declared = variablesDeclaredBy(node);
    // What a block refers to must be declared outside it.
    const inBlock = node.kind === "block" && node.type.isByRef ? localsUnder(node, bindings) : none;
    if (inBlock.some((each) => each.kind === "parameter" && !isInScope(each)))
      refuse(position, "the block's value could refer to a variable that ends with it.");
    depth++;
    for (const each of declared) declarations.set(each, { depth, by: node });
    if (node.kind === "lambda" && node.returnType.isByRef && !localsUnder(node.body, bindings).every(isOwnedBy(node)))
      refuse(position, "the result could refer to one of the lambda's variables, or to a copy.");
    if (node instanceof ReferenceAssignExpression) {
      const own = declarations.get(node.variable);
      if (own?.by.kind !== "block") refuse(position, "only a block's variable can be pointed at another place.");
      const outlives = (each: Expression) => each.kind === "parameter" && (declarations.get(each)?.depth ?? Infinity) > (own?.depth ?? 0);
      if (localsUnder(node.place, bindings).some(outlives)) refuse(position, `${node.variable} would outlive the variable that it refers to.`);
    }
    const leave = () => {
      depth--;
      for (const each of declared) declarations.delete(each);
    };
    return [...childrenOf(node), leave];
  });
}

/** The variables and copies on the stack that a reference, or a place, could be in. */
function localsUnder(start: Expression, bindings: ReadonlyMap<Expression, readonly Expression[]>): Expression[] {
  const [locals, seen]: [Expression[], Set<Expression>] = [[], new Set()];
  walk(start, (node) => {
    if (seen.size === seen.add(node).size) return none;
    const sources = sourcesOf(node, bindings);
    if (!sources) locals.push(node);
    return sources ?? none;
  });
  return locals;
}

/** What it points into. Undefined if it is on the stack itself. */
function sourcesOf(node: Expression, bindings: ReadonlyMap<Expression, readonly Expression[]>): readonly Expression[] | undefined {
  if (node instanceof ReferenceExpression || node instanceof DereferenceExpression) return childrenOf(node);
  if (node.kind === "parameter") return node.isByRef ? (bindings.get(node) ?? none) : undefined;
  if (node.kind === "index" && !node.indexer) return none;
  if (node.kind === "member" && node.member.memberType === "Field" && !node.member.isInitOnly)
    return node.expression?.type.isValueType ? [node.expression] : none;
  if (!node.type.isByRef) return undefined;
  if (node.kind !== "methodCall" && node.kind !== "invocation")
    return childrenOf(node).filter((child, index, all) => child.type.isByRef && (node.kind !== "block" || index === all.length - 1));
  const { parameterTypes } = node.kind === "methodCall" ? node.method : invokeMethodOf(node.expression.type);
  const instance = node.kind === "methodCall" && node.object?.type.isByRefLike ? [node.object] : none;
  return [...instance, ...node.arguments.filter((each, index) => parameterTypes[index]?.isByRef || each.type.isByRefLike)];
}
