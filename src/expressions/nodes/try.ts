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
  /** Tells it from the other parts of nodes. */
  readonly kind = "catchBlock";

  /** @internal */
  constructor(
    /** The type of exception that it catches. */
    readonly test: Type,
    /** Holds the exception in the filter and the body; null if neither needs it. */
    readonly variable: ParameterExpression | null,
    /** Its value becomes the try's. */
    readonly body: Expression,
    /** C#'s `when`. It runs before any inner finally does. */
    readonly filter: Expression | null,
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(variable: ParameterExpression | null, filter: Expression | null, body: Expression): CatchBlock {
    return variable === this.variable && filter === this.filter && body === this.body
      ? this
      : makeCatchBlock(this.test, variable, body, filter);
  }

  /** This part with each child mapped, in the order of evaluation; the same part if none changed. */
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
  /** Runs however the body and the handlers end. Its value is dropped. */
  readonly finally: Expression | null;

  /** @internal */
  constructor(
    readonly type: Type,
    /** The protected code. It gives the value, unless a handler does. */
    readonly body: Expression,
    /** They are tried in order. */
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

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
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

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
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
  /** A try of any form: with handlers, a finally or both, or else with a fault alone. A null type is the body's. */
  makeTry,
  /** A handler with all its parts stated. The variable, if any, has exactly the type that is caught. */
  makeCatchBlock,
  /** A handler for a type of exception, or for that of a variable, which then holds it. The filter is C#'s `when`. */
  catch: catchBlock,
  /** Throws an object. It poses as `type`, so that it can stand where a value is needed. */
  throw: throwValue,
  /** C#'s `throw;`, which keeps the stack trace. It must be inside a catch block. */
  rethrow: (type?: Type) => throwValue(null, type),
  /** A try with handlers from `Expression.catch`, each of the same type as the body. */
  tryCatch: (body: Expression, ...handlers: Params<CatchBlock>) =>
    makeTry(null, body, null, null, fromParams(handlers)),
  /** A try whose second part runs however the first ends. Its value is the body's. */
  tryFinally: (body: Expression, finallyBody: Expression) => makeTry(null, body, finallyBody, null),
  /** A try whose second part runs only if the first throws. The exception then goes on. */
  tryFault: (body: Expression, fault: Expression) => makeTry(null, body, null, fault),
  /** A try with handlers and a finally. As in .NET, the finally is given before the handlers. */
  tryCatchFinally: (body: Expression, finallyBody: Expression, ...handlers: Params<CatchBlock>) =>
    makeTry(null, body, finallyBody, null, fromParams(handlers)),
} as const;
