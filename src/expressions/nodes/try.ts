import { fromParams, none, type Params, sameItems } from "../../support/collections.ts";
import { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import {
  refuse,
  requireBoolean,
  requireInstance,
  requireReadable,
  requireType,
  typeOfBranches,
  typeToKeep,
} from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, Draftable, ExpressionNode, type Maybe, mapAll } from "../node.ts";
import { ParameterExpression } from "./parameter.ts";

/** A handler for exceptions of the type `test` that pass its filter. */
export class CatchBlock extends Draftable {
  readonly kind = "catchBlock";

  /** @internal */
  constructor(
    /** The type of exception that it catches. */
    readonly test: Type,
    readonly variable: ParameterExpression | null,
    readonly body: Expression,
    readonly filter: Expression | null,
  ) {
    super();
  }

  update(variable: ParameterExpression | null, filter: Expression | null, body: Expression): CatchBlock {
    return variable === this.variable && filter === this.filter && body === this.body
      ? this
      : makeCatchBlock(this.test, variable, body, filter);
  }

  mapChildren(mapper: ChildMapper): CatchBlock {
    return this.update(
      this.variable && mapper.variable(this.variable),
      this.filter && mapper.node(this.filter),
      mapper.node(this.body),
    );
  }
}

export function makeCatchBlock(
  type: Type,
  variable: Maybe<ParameterExpression>,
  body: Expression,
  filter: Maybe<Expression>,
): CatchBlock {
  requireType("catch", type);
  if (
    variable &&
    requireInstance<ParameterExpression>("catch", variable, ParameterExpression, "a variable").declaredType !== type
  ) {
    refuse("catch", `the variable must be ${type}, not ${variable.declaredType}.`);
  }
  if (filter) requireBoolean("catch", "the filter", filter);
  return new CatchBlock(type, variable ?? null, requireReadable("catch", body), filter ?? null);
}

function catchBlock(caught: Type | ParameterExpression, body: Expression, filter?: Maybe<Expression>): CatchBlock {
  if (caught instanceof Type) return makeCatchBlock(caught, null, body, filter);
  return makeCatchBlock(
    requireInstance<ParameterExpression>("catch", caught, ParameterExpression, "a type or a variable").type,
    caught,
    body,
    filter,
  );
}

/** A body with handlers, a finally or a fault. It can stand wherever a value can. */
export class TryExpression extends ExpressionNode {
  readonly kind = "try";
  readonly nodeType = "Try";
  readonly finally: Expression | null;

  /** @internal */
  constructor(
    readonly type: Type,
    readonly body: Expression,
    readonly handlers: readonly CatchBlock[],
    finallyBody: Expression | null,
    /** Runs only when the body throws. */
    readonly fault: Expression | null,
    /** Whether the factory took the type from the body. */
    readonly inferred: boolean,
  ) {
    super();
    this.finally = finallyBody;
  }

  update(
    body: Expression,
    handlers: readonly CatchBlock[],
    finallyBody: Expression | null,
    fault: Expression | null,
  ): TryExpression {
    if (
      body === this.body &&
      sameItems(handlers, this.handlers) &&
      finallyBody === this.finally &&
      fault === this.fault
    )
      return this;
    return makeTry(typeToKeep(this, [body, ...handlers.map((each) => each.body)]), body, finallyBody, fault, handlers);
  }

  mapChildren(mapper: ChildMapper): Expression {
    const [body, handlers] = [mapper.node(this.body), mapAll(this.handlers, mapper.part)];
    return this.update(
      body,
      handlers,
      this.finally && mapper.node(this.finally),
      this.fault && mapper.node(this.fault),
    );
  }
}

export function makeTry(
  type: Maybe<Type>,
  body: Expression,
  finallyBody: Maybe<Expression>,
  fault: Maybe<Expression>,
  catchBlocks?: Maybe<readonly CatchBlock[]>,
): TryExpression {
  const handlers = (catchBlocks ?? none).map((each) =>
    requireInstance<CatchBlock>("makeTry", each, CatchBlock, "a block from Expression.catch"),
  );
  const isHandled = handlers.length > 0 || !!finallyBody;
  if (isHandled === !!fault) refuse("makeTry", "a try needs catch or finally blocks, or else a fault block alone.");
  for (const node of [finallyBody, fault]) if (node) requireReadable("makeTry", node);
  const branches = [requireReadable("makeTry", body), ...handlers.map((each) => each.body)];
  return new TryExpression(
    typeOfBranches("makeTry", type ?? null, branches),
    body,
    handlers,
    finallyBody ?? null,
    fault ?? null,
    !type,
  );
}

/** In .NET this is a UnaryExpression, the only one whose operand can be null. */
export class ThrowExpression extends ExpressionNode {
  readonly kind = "throw";
  readonly nodeType = "Throw";

  /** @internal */
  constructor(
    /** Null to throw the caught exception again. */
    readonly operand: Expression | null,
    /** A throw gives no value, so it can pose as any type. */
    readonly type: Type,
  ) {
    super();
  }

  update(operand: Expression | null): ThrowExpression {
    return operand === this.operand ? this : throwValue(operand, this.type);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(this.operand && mapper.node(this.operand));
  }
}

export function throwValue(value: Maybe<Expression>, type: Type = Types.void): ThrowExpression {
  if (value && requireReadable("throw", value).type.isValueType)
    refuse("throw", `only an object can be thrown, not a ${value.type}.`);
  return new ThrowExpression(value ?? null, requireType("throw", type));
}

export const tryFactories = {
  makeTry,
  makeCatchBlock,
  catch: catchBlock,
  throw: throwValue,
  rethrow: (type?: Type) => throwValue(null, type),
  tryCatch: (body: Expression, ...handlers: Params<CatchBlock>) =>
    makeTry(null, body, null, null, fromParams(handlers)),
  tryFinally: (body: Expression, finallyBody: Expression) => makeTry(null, body, finallyBody, null),
  tryFault: (body: Expression, fault: Expression) => makeTry(null, body, null, fault),
  tryCatchFinally: (body: Expression, finallyBody: Expression, ...handlers: Params<CatchBlock>) =>
    makeTry(null, body, finallyBody, null, fromParams(handlers)),
};
