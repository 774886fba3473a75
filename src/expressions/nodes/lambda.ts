import { fromParams, type Params, sameItems } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { plural } from "../../support/text.ts";
import { findInstanceOf, isReferenceAssignable, withoutByRef } from "../../types/assignability.ts";
import { delegateTypeOf, invokeMethodOf, standardDelegate } from "../../types/delegates.ts";
import { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { fitted, fittedArguments } from "../arguments.ts";
import { refuse, requireReadable, requireType, typeToKeep } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, type Maybe, mapAll } from "../node.ts";
import { type ParameterExpression, requireVariables } from "./parameter.ts";

/** A function. Its `type` is its delegate's. */
export class LambdaExpression extends ExpressionNode {
  readonly kind = "lambda";
  readonly nodeType = "Lambda";

  /** @internal */
  constructor(
    /** The delegate type. */
    readonly type: Type,
    /** Its value is the result, or is dropped if the delegate returns void. */
    readonly body: Expression,
    /** In order. They are in scope in the body. */
    readonly parameters: readonly ParameterExpression[],
    /** It names the compiled method, unless `compile` is given another. */
    readonly name: string | null,
    /** Whether calls in tail position leave this lambda's frame first. */
    readonly tailCall: boolean,
    /** Whether the factory chose the delegate type. */
    readonly inferred: boolean,
  ) {
    super();
  }

  /** That of the delegate, which can be more general than the body's. */
  get returnType(): Type {
    return invokeMethodOf(this.type).returnType;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(body: Expression, parameters: readonly ParameterExpression[]): LambdaExpression {
    if (body === this.body && sameItems(parameters, this.parameters)) return this;
    const keepsType = typeToKeep({ type: this.returnType, inferred: this.inferred }, [body]) !== null;
    return makeLambda(keepsType ? this.type : null, body, this.name, this.tailCall, [...parameters]);
  }

  mapChildren(mapper: ChildMapper): Expression {
    const parameters = mapAll(this.parameters, mapper.variable);
    return this.update(mapper.node(this.body), parameters);
  }
}

type Parameters = Params<ParameterExpression>;
export type LambdaDetails =
  | Parameters
  | [tailCall: boolean, ...Parameters]
  | [name: string | null, ...Parameters]
  | [name: string | null, tailCall: boolean, ...Parameters];

/** Without a delegate type, it is a Func or an Action, or a generated type where neither fits. */
export function lambda(body: Expression, ...details: LambdaDetails): LambdaExpression;
/** Has this delegate type, which the parameters and the body must fit. */
export function lambda(delegateType: Type, body: Expression, ...details: LambdaDetails): LambdaExpression;
export function lambda(...given: unknown[]): LambdaExpression {
  const type = given[0] instanceof Type ? (given.shift() as Type) : null;
  const body = given.shift() as Expression;
  const name = typeof given[0] === "string" || given[0] === null ? (given.shift() as string | null) : null;
  const tailCall = typeof given[0] === "boolean" && (given.shift() as boolean);
  return makeLambda(type, body, name, tailCall, fromParams(given as ParameterExpression[]));
}

export function makeLambda(
  stated: Type | null,
  body: Expression,
  name: string | null,
  tailCall: boolean,
  parameters: readonly ParameterExpression[],
): LambdaExpression {
  requireReadable("lambda", body);
  requireVariables("lambda", parameters);
  if (!stated) {
    const type = delegateTypeOf(
      parameters.map((each) => each.declaredType),
      body.type,
    );
    return new LambdaExpression(type, body, parameters, name, tailCall, true);
  }
  if (!requireType("lambda", stated).isDelegate) refuse("lambda", `${stated} is not a delegate type.`);
  const { parameterTypes, returnType } = invokeMethodOf(stated);
  if (parameterTypes.length !== parameters.length) {
    refuse("lambda", `${stated} takes ${plural(parameterTypes.length, "parameter")}, but got ${parameters.length}.`);
  }
  for (const [index, each] of parameters.entries()) {
    const passed = present(parameterTypes[index]);
    if (each.isByRef !== passed.isByRef || !isReferenceAssignable(each.type, withoutByRef(passed))) {
      refuse("lambda", `parameter ${index + 1} is ${each.declaredType}, but ${stated} passes ${passed}.`);
    }
  }
  const result = returnType.isVoid ? body : fitted("lambda", () => `the body of a ${stated}`, returnType, body);
  return new LambdaExpression(stated, result, parameters, name, tailCall, false);
}

/** A call of a delegate or a lambda. */
export class InvocationExpression extends ExpressionNode {
  readonly kind = "invocation";
  readonly nodeType = "Invoke";
  /** One for each of the delegate's parameters. */
  readonly arguments: readonly Expression[];

  /** @internal */
  constructor(
    /** What is called: a delegate, a lambda or a quoted lambda. */
    readonly expression: Expression,
    args: readonly Expression[],
    readonly type: Type,
  ) {
    super();
    this.arguments = args;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(expression: Expression, args: readonly Expression[]): InvocationExpression {
    return expression === this.expression && sameItems(args, this.arguments) ? this : invoke(expression, args);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.node(this.expression), mapAll(this.arguments, mapper.node));
  }
}

export function invoke(expression: Expression, ...args: Params<Expression>): InvocationExpression {
  const { type } = requireReadable("invoke", expression);
  const delegateType = type.isDelegate
    ? type
    : findInstanceOf(frameworkType("System.Linq.Expressions.Expression`1"), type)?.genericArguments[0];
  if (!delegateType?.isDelegate) return refuse("invoke", `${type} is not a delegate type.`);
  const { parameterTypes, returnType } = invokeMethodOf(delegateType);
  return new InvocationExpression(
    expression,
    fittedArguments("invoke", delegateType, parameterTypes, fromParams(args)),
    returnType,
  );
}

function tryGetFuncType(...typeArguments: Params<Type>): Type | null {
  const types = fromParams(typeArguments);
  const result = types.at(-1);
  return (result && !result.isVoid && standardDelegate(types.slice(0, -1), result)) || null;
}

function tryGetActionType(...typeArguments: Params<Type>): Type | null {
  return standardDelegate(fromParams(typeArguments), Types.void) ?? null;
}

function orRefuse(factory: string, type: Maybe<Type>): Type {
  return (
    type ??
    refuse(
      factory,
      "there is none for those types: it has at most 16 parameters, and no void or by-ref. Use Expression.getDelegateType.",
    )
  );
}

function getDelegateType(...typeArguments: Params<Type>): Type {
  const types = fromParams(typeArguments);
  const parameters = types.slice(0, -1);
  if (parameters.some((type) => type.isVoid)) refuse("getDelegateType", "a parameter cannot be void.");
  return delegateTypeOf(parameters, types.at(-1) ?? refuse("getDelegateType", "give at least the type of the result."));
}

export const lambdaFactories = {
  /** A function: the body, then a name and a tail-call flag if wanted, and then the parameters. */
  lambda,
  /** Calls a delegate, a lambda or a quoted lambda. */
  invoke,
  /** A Func, an Action or else a generated type, from the types of the parameters and then of the result. */
  getDelegateType,
  /** As `getFuncType`, but null if there is none. */
  tryGetFuncType,
  /** As `getActionType`, but null if there is none. */
  tryGetActionType,
  /** The Func of up to 16 parameters, from their types and then the result's. None can be void or a by-ref. */
  getFuncType: (...typeArguments: Params<Type>) => orRefuse("getFuncType", tryGetFuncType(...typeArguments)),
  /** The Action of up to 16 parameters, from their types. None can be void or a by-ref. */
  getActionType: (...typeArguments: Params<Type>) => orRefuse("getActionType", tryGetActionType(...typeArguments)),
} as const;
