import { getOrAdd, none } from "../support/collections.ts";
import { run, type Steps } from "../support/steps.ts";
import { requireFits, requireReadable } from "./checks.ts";
import type { Expression } from "./expression.ts";
import { ParameterExpression } from "./nodes/parameter.ts";
import { declaredAround, Environment } from "./scopes.ts";
import { Context, Repeats } from "./sharing.ts";
import { fold, reducedChildrenOf, withChildren } from "./traversal.ts";

/**
 * Puts expressions in place of a tree's free variables. A declaration inside the tree still hides an outer variable,
 * and is renamed if it would capture a variable of a replacement.
 */
export function substitute(
  tree: Expression,
  replacements: Iterable<readonly [ParameterExpression, Expression]>,
): Expression {
  const meanings = new Environment<Expression>();
  const incoming = new Set<Expression>();
  for (const [variable, replacement] of replacements) {
    requireFits(
      "substitute",
      `the replacement of ${variable}`,
      variable.type,
      requireReadable("substitute", replacement).type,
    );
    meanings.enter([variable], () => replacement);
    fold(replacement, (node) => node.kind === "parameter" && incoming.add(node), reducedChildrenOf);
  }

  const renamed = new Map<ParameterExpression, ParameterExpression>();
  const variable = (declared: ParameterExpression) =>
    incoming.has(declared)
      ? getOrAdd(renamed, declared, () => new ParameterExpression(declared.type, declared.name, declared.isByRef))
      : declared;
  const changesMeaning = (declared: ParameterExpression) => variable(declared) !== (meanings.get(declared) ?? declared);
  const repeats = new Repeats("substitute");

  function* visit(node: Expression, context: Context<Expression>): Steps<Expression> {
    if (node.kind === "parameter") return meanings.get(node) ?? node;
    const result = context.results.get(node) ?? (yield visitAnew(node, context));
    context.results.set(node, result);
    return result;
  }

  function* visitAnew(node: Expression, outer: Context<Expression>): Steps<Expression> {
    if (repeats.hasSeen(node)) repeats.count();
    let context = outer;
    const [scopeOf, children] = [declaredAround(node), reducedChildrenOf(node)];
    const results: Expression[] = [];
    let scope: readonly ParameterExpression[] = none;
    for (const [index, child] of children.entries()) {
      if (scopeOf(index) !== scope) {
        meanings.leave(scope);
        scope = scopeOf(index);
        context = scope.filter(changesMeaning).reduce((each, declared) => each.after(declared), outer);
        meanings.enter(scope, variable);
      }
      results.push(yield visit(child, context));
    }
    meanings.leave(scope);
    if (node.kind === "extension" && !node.isIntrinsic) return results[0] === children[0] ? node : (results[0] ?? node);
    return withChildren(node, results, { variable });
  }
  return run(visit(tree, new Context()));
}
