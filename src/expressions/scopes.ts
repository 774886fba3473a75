import { none } from "../support/collections.ts";
import type { Expression } from "./expression.ts";
import type { ParameterExpression } from "./nodes/parameter.ts";
import { childrenOf, type Step } from "./traversal.ts";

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

/** A node's children, for `walk`, with a call at the start and the end of each scope that the node declares. */
export function scopedChildrenOf(
  node: Expression,
  enter: (variables: readonly ParameterExpression[]) => void,
  leave: (variables: readonly ParameterExpression[]) => void,
): readonly Step[] {
  const around = (variables: readonly ParameterExpression[], ...children: (Expression | null)[]): Step[] => [
    () => enter(variables),
    ...children.filter((child) => child !== null),
    () => leave(variables),
  ];
  switch (node.kind) {
    case "lambda":
      return [() => enter(node.parameters), node.body, () => leave(node.parameters)];
    case "block":
      if (node.variables.length === 0) return node.expressions;
      return [() => enter(node.variables), ...node.expressions, () => leave(node.variables)];
    case "try": {
      const handlers = node.handlers.flatMap(({ variable, filter, body }) =>
        around(variable ? [variable] : none, filter, body),
      );
      return [node.body, ...handlers, ...[node.finally, node.fault].filter((part) => part !== null)];
    }
    default:
      return childrenOf(node);
  }
}

/** What each variable stands for, where an inner declaration hides an outer one until it ends. */
export class Environment<Meaning> {
  readonly #meanings = new Map<ParameterExpression, Meaning | undefined>();
  /** What each variable now in scope meant before. */
  readonly #hidden: (Meaning | undefined)[] = [];

  get(variable: ParameterExpression): Meaning | undefined {
    return this.#meanings.get(variable);
  }

  /** How many different variables have been declared. */
  get size(): number {
    return this.#meanings.size;
  }

  enter(
    variables: readonly ParameterExpression[],
    meaningOf: (variable: ParameterExpression, index: number) => Meaning,
  ): void {
    variables.forEach((variable, index) => {
      this.#hidden.push(this.#meanings.get(variable));
      this.#meanings.set(variable, meaningOf(variable, index));
    });
  }

  /** Scopes end in the reverse of the order that they began. */
  leave(variables: readonly ParameterExpression[]): void {
    for (let index = variables.length - 1; index >= 0; index--)
      this.#meanings.set(variables[index] as ParameterExpression, this.#hidden.pop());
  }
}
