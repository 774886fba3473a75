import type { Expression } from "../../../expressions/expression.ts";
import { CoroutineExpression } from "../../../expressions/nodes/coroutines.ts";
import type { LambdaExpression } from "../../../expressions/nodes/lambda.ts";
import { ParameterExpression } from "../../../expressions/nodes/parameter.ts";
import { childrenOf, walk } from "../../../expressions/traversal.ts";
import { lazy, none } from "../../../support/collections.ts";
import { present } from "../../../support/errors.ts";
import { Types } from "../../../types/well-known.ts";
import { holdsTry } from "../../reduce/statements.ts";
import { assign, sequence } from "../../trees/build.ts";
import { copyOf, type Renaming } from "../../trees/copy.ts";
import { findStableVariables, freeVariablesOf } from "../../trees/variables.ts";
import type { MethodTree } from "../../unit/method-tree.ts";

export type Copier = (lambda: LambdaExpression) => LambdaExpression;

/** In one method. Queries inside queries would otherwise double its size with each level. */
const mostNodesCopied = 4000;

/** Puts the lambdas of a method's queries where they are called. A query has a loop for each kind of source, so it copies them. */
export class Inliner {
  /** A filter cannot hold a try. */
  isInFilter = false;
  #allowance = mostNodesCopied;
  readonly #used = new Set<Expression>();
  /** For each variable of a copy, the method's own. */
  readonly #originals = new Map<ParameterExpression, ParameterExpression>();
  readonly #stable: () => ReadonlySet<Expression>;

  /** `slots` is no part of what a lambda captures. */
  constructor({ parameters, body }: MethodTree, slots: ParameterExpression | undefined) {
    this.#stable = lazy(() =>
      findStableVariables(
        parameters.filter((each) => each !== slots),
        body,
      ),
    );
  }

  readonly canInline = ({ tailCall, body }: LambdaExpression): boolean =>
    !tailCall && !(body instanceof CoroutineExpression) && !(this.isInFilter && holdsTry(body));

  /** Whether the method may grow by so many copies of the lambdas. If so, they are counted against it. */
  affords(lambdas: readonly LambdaExpression[], copies: number): boolean {
    let left = this.#allowance;
    for (const lambda of copies > 0 ? lambdas : none) {
      walk(lambda, (node) => {
        left -= copies;
        return left < 0 ? none : childrenOf(node);
      });
    }
    if (left >= 0) this.#allowance = left;
    return left >= 0;
  }

  apply(lambda: LambdaExpression, ...args: Expression[]): Expression {
    const { parameters, body } = this.#own(lambda);
    return sequence(lambda.returnType, parameters, [...bindings(parameters, args), body]);
  }

  /** As `apply`, but with a statement in place of the body. */
  enter(lambda: LambdaExpression, args: readonly Expression[], use: (body: Expression) => Expression): Expression {
    const { parameters, body } = this.copy(lambda);
    return sequence(Types.void, parameters, [...bindings(parameters, args), use(body)]);
  }

  copy<Tree extends Expression>(tree: Tree, renaming: Renaming = new Map()): Tree {
    const copy = copyOf(tree, renaming);
    for (const [from, to] of renaming) this.#originals.set(to, this.#originals.get(from) ?? from);
    return copy;
  }

  /**
   * For code that still needs the lambdas as delegates. They capture copies of the variables that never change, so that
   * no closure is made unless that code runs.
   */
  withLateCaptures(lambdas: readonly LambdaExpression[], use: (copy: Copier) => Expression): Expression {
    const free = new Set(lambdas.flatMap((lambda) => [...freeVariablesOf(lambda)]));
    const stable = [...free].filter((each) => this.#stable().has(this.#originals.get(each) ?? each));
    const copies = stable.map(({ type, name }) => new ParameterExpression(type, name, false));
    const renaming = stable.map((each, index) => [each, present(copies[index])] as const);
    const code = use((lambda) => this.copy(lambda, new Map(renaming)));
    return copies.length === 0 ? code : sequence(code.type, copies, [...bindings(copies, stable), code]);
  }

  #own(lambda: LambdaExpression): LambdaExpression {
    if (this.#used.has(lambda)) return this.copy(lambda);
    this.#used.add(lambda);
    return lambda;
  }
}

function bindings(parameters: readonly ParameterExpression[], args: readonly Expression[]): Expression[] {
  return parameters.map((parameter, index) => assign(parameter, present(args[index])));
}
