import { Expression as E, type Expression } from "../../../expressions/expression.ts";
import type { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { present } from "../../../support/errors.ts";
import { Types } from "../../../types/well-known.ts";
import type { Statement, StatementOf } from "../../ast.ts";
import { openLabel } from "../analysis/facts.ts";
import { definitionsOf, LocalFunction } from "../functions/local-functions.ts";
import type { Scope } from "../scope.ts";
import { declareLocal } from "./locals.ts";
import { disposingVariable } from "./protection.ts";

/** The statements of one block, whose labels and functions can be used before they stand. */
export class Sequence {
  readonly #functions: LocalFunction[] = [];
  /** How many using declarations have been passed. */
  #usings = 0;

  constructor(
    statements: readonly Statement[],
    readonly scope: Scope,
  ) {
    let usings = 0;
    for (const statement of statements) {
      const before = usings;
      if (isUsing(statement)) usings++;
      if (statement.kind === "function") this.#functions.push(new LocalFunction(statement, scope));
      if (statement.kind !== "label") continue;
      const { name } = statement;
      const crossesUsing = () => this.#usings !== before;
      scope.defineLabel(name, { target: openLabel(name.text), inFinally: scope.context.inFinally, crossesUsing });
    }
  }

  /** A `using` declaration holds all the statements after it. */
  bind(statements: readonly Statement[], scope = this.scope): Expression[] {
    const bound: Expression[] = [];
    const resources: { position: number; assignment: Expression; statement: StatementOf<"locals"> }[] = [];
    for (const statement of statements) {
      if (!isUsing(statement)) {
        bound.push(scope.binder.statement(statement, scope));
        continue;
      }
      for (const each of statement.declarators)
        resources.push({
          position: bound.length,
          statement,
          assignment: present(declareLocal(statement, each, scope)[0]),
        });
      this.#usings++;
    }
    for (const { position, assignment, statement } of resources.reverse())
      bound.push(disposingVariable(statement, assignment, E.block(Types.void, bound.splice(position)), scope));
    return bound;
  }

  /** What must run first, once all the statements are bound. */
  prologue(): Expression[] {
    const definitions = this.#functions.length > 0 ? definitionsOf(this.#functions) : [];
    for (const { left } of definitions) this.scope.adopt(left as ParameterExpression);
    return definitions;
  }
}

export const isUsing = (statement: Statement): statement is StatementOf<"locals"> & { modifier: "using" } =>
  statement.kind === "locals" && statement.modifier === "using";

export function bindSequence(statements: readonly Statement[], scope: Scope): Expression[] {
  const sequence = new Sequence(statements, scope);
  const bound = sequence.bind(statements);
  return [...sequence.prologue(), ...bound];
}
