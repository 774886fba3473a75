import type { Expression } from "../../expressions/expression.ts";
import { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { LambdaExpression } from "../../expressions/nodes/lambda.ts";
import { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { declaredAround, Environment } from "../../expressions/scopes.ts";
import { childrenOf, withChildren } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { run, type Steps } from "../../support/steps.ts";
import { isInvokedOnTheSpot } from "../reduce/calls.ts";
import { labelsOwnedBy } from "../trees/labels.ts";
import { replacing } from "../trees/origins.ts";
import { rebuild } from "../trees/rebuild.ts";

const namesThings = new Set<Expression["kind"]>(["lambda", "block", "try", "loop", "label", "goto"]);

/**
 * A tree may declare one variable or label in many places, and share a lambda between them. This gives each
 * declaration and each lambda an object of its own, so that later passes can key on them and forget about scopes.
 * A quoted lambda keeps its labels, since Expression.Compile gives a meaning to one that is placed twice.
 */
export function distinguish(root: LambdaExpression): LambdaExpression {
  const seen = new Set<object>();
  const variables = new Environment<ParameterExpression>();
  const isRepeat = (thing: object) => seen.size === seen.add(thing).size;

  function* visit(node: Expression, parent: Expression | undefined, outerLabels: Labels | null): Steps<Expression> {
    const isQuoted = !outerLabels || (node.nodeType === "Quote" && !isInvokedOnTheSpot(node, parent));
    const labels = isQuoted ? null : node.kind === "lambda" ? new Labels() : outerLabels;
    for (const target of labelsOwnedBy(node, parent)) labels?.define(target);

    const declarations: ParameterExpression[] = [];
    const declare = (variable: ParameterExpression) => {
      declarations.push(
        isRepeat(variable) ? new ParameterExpression(variable.type, variable.name, variable.isByRef) : variable,
      );
      return declarations.at(-1) ?? variable;
    };
    const scopeOf = declaredAround(node);
    const children: Expression[] = [];
    let scope: readonly ParameterExpression[] = none;
    for (const [index, child] of childrenOf(node).entries()) {
      if (scopeOf(index) !== scope) {
        variables.leave(scope);
        scope = scopeOf(index);
        variables.enter(scope, declare);
      }
      children.push(
        child.kind === "parameter"
          ? (variables.get(child) ?? child)
          : child.kind === "constant"
            ? child
            : yield visit(child, node, labels),
      );
    }
    variables.leave(scope);

    if (!namesThings.has(node.kind)) return rebuild(node, children);
    let declared = 0;
    const result = withChildren(node, children, {
      variable: (variable) => declarations[declared++] ?? declare(variable),
      label: (target) => labels?.current(target) ?? target,
    });
    if (result.kind !== "lambda" || !isRepeat(result)) return replacing(node, result);
    return new LambdaExpression(
      result.type,
      result.body,
      result.parameters,
      result.name,
      result.tailCall,
      result.inferred,
    );
  }
  return run(visit(root, undefined, new Labels())) as LambdaExpression;
}

/** The labels of one lambda. Definitions of one label never nest, so a jump means the latest, or else the first to come. */
class Labels {
  readonly #current = new Map<LabelTarget, LabelTarget>();
  readonly #defined = new Set<LabelTarget>();

  define(target: LabelTarget): void {
    if (this.#defined.has(target)) this.#current.delete(target);
    this.#defined.add(target);
  }

  current(target: LabelTarget): LabelTarget {
    const known = this.#current.get(target) ?? new LabelTarget(target.type, target.name);
    this.#current.set(target, known);
    return known;
  }
}
