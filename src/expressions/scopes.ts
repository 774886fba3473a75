import { none } from "../support/collections.ts";
import type { Expression } from "./expression.ts";
import type { ParameterExpression } from "./nodes/parameter.ts";

/**
 * For each child of a node, in the order of `childrenOf`, the variables that the node declares around it.
 * Children in one scope get the same array. An extension node declares nothing but through what it reduces to.
 */
export function declaredAround(node: Expression): (child: number) => readonly ParameterExpression[] {
  if (node.kind === "lambda") return () => node.parameters;
  if (node.kind === "block") return () => node.variables;
  if (node.kind !== "try") return declaresNothing;
  const handlers = node.handlers.flatMap(({ variable, filter }) =>
    new Array(filter ? 2 : 1).fill(variable ? [variable] : none),
  );
  return (child) => handlers[child - 1] ?? none;
}

const declaresNothing = () => none;

/** What each variable stands for, where an inner declaration hides an outer one until it ends. */
export class Environment<Meaning> {
  readonly #meanings = new Map<ParameterExpression, Meaning[]>();

  get(variable: ParameterExpression): Meaning | undefined {
    return this.#meanings.get(variable)?.at(-1);
  }

  enter(
    variables: readonly ParameterExpression[],
    meaningOf: (variable: ParameterExpression, index: number) => Meaning,
  ): void {
    for (const [index, variable] of variables.entries()) {
      const meanings = this.#meanings.get(variable);
      if (meanings) meanings.push(meaningOf(variable, index));
      else this.#meanings.set(variable, [meaningOf(variable, index)]);
    }
  }

  leave(variables: readonly ParameterExpression[]): void {
    for (const variable of variables) this.#meanings.get(variable)?.pop();
  }
}
