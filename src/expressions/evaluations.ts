import type { Expression } from "./expression.ts";
import type { ParameterExpression } from "./nodes/parameter.ts";

/**
 * Collects what must be evaluated once, and in order, before a result. A subclass makes the nodes: text by the
 * factories, and the passes without them.
 */
export abstract class Evaluations {
  protected readonly variables: ParameterExpression[] = [];
  protected readonly statements: Expression[] = [];

  run(statement: Expression): void {
    this.statements.push(statement);
  }

  /** Evaluates a value now, and returns a node that can be read any number of times. */
  hold(value: Expression): Expression {
    return value.kind === "constant" ? value : this.copy(value);
  }

  /** Evaluates a value now, and returns a variable that holds a copy. */
  abstract copy(value: Expression): ParameterExpression;

  /** The statements, and then the result. */
  abstract finish(result: Expression): Expression;
}
