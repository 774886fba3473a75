import type { Expression } from "../../expressions/expression.ts";
import { Draftable, ExpressionNode } from "../../expressions/node.ts";
import { childrenOf, walk } from "../../expressions/traversal.ts";
import { none } from "../../support/collections.ts";
import { CompileError, present, type RefusalType } from "../../support/errors.ts";
import { Feature, featureOf } from "./features.ts";

/** A node and the way to it from the root. */
interface Path {
  readonly node: Expression;
  readonly parent: Path | null;
}

/** The way to the node that has `position` nodes before it, extension nodes being leaves. */
function pathTo(root: Expression, position: number): Path {
  let path: Path | null = null;
  let remaining = position;
  const leave = () => {
    if (remaining >= 0) path = path?.parent ?? null;
  };
  walk(root, (node) => {
    if (remaining < 0) return none;
    path = { node, parent: path };
    remaining--;
    return featureOf(node) === Feature.Extension ? [leave] : [...childrenOf(node), leave];
  });
  return present<Path>(path);
}

const longestShown = 24;

/** Throws the error for a tree that cannot compile. `position` counts the nodes that `walk` meets before the one at fault. */
export type Refusal = (position: number, reason: string, type?: RefusalType) => never;

export function refusalFor(root: Expression, lambdaName: string): Refusal {
  return (position, reason, type) => {
    const steps: string[] = [];
    for (let at = pathTo(root, position); at.parent; at = at.parent) steps.push(stepTo(at.node, at.parent.node) ?? "");
    steps.reverse();
    if (steps.length > longestShown)
      steps.splice(longestShown / 2, steps.length - longestShown, `.(${steps.length - longestShown} more)`);
    throw new CompileError(reason, lambdaName + steps.join(""), type);
  };
}

/** The fields and indexes that lead from a node to its child, as in `.cases[2].body`. */
function stepTo(child: Expression, holder: object): string | undefined {
  for (const [key, value] of Object.entries(holder)) {
    const step = Array.isArray(holder) ? `[${key}]` : `.${key}`;
    if (value === child) return step;
    const isPart = Array.isArray(value) || (value instanceof Draftable && !(value instanceof ExpressionNode));
    const rest = isPart ? stepTo(child, value) : undefined;
    if (rest) return step + rest;
  }
  return undefined;
}
