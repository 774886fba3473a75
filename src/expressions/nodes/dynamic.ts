import { fromParams, type Params, sameItems } from "../../support/collections.ts";
import { delegateTypeOf, invokeMethodOf } from "../../types/delegates.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType } from "../../types/well-known.ts";
import { fittedArguments } from "../arguments.ts";
import { refuse, requireFits, requireReadable, requireType } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, mapAll } from "../node.ts";

/** An operation that a binder resolves at run time. */
export class DynamicExpression extends ExpressionNode {
  readonly kind = "dynamic";
  readonly nodeType = "Dynamic";
  readonly type: Type;
  /** The operands, with the receiver first. */
  readonly arguments: readonly Expression[];

  /** @internal */
  constructor(
    /** That of the call site: it takes a CallSite, and then the arguments. */
    readonly delegateType: Type,
    /** Makes the CallSiteBinder. It uses no variables, and is evaluated once. */
    readonly binder: Expression,
    args: readonly Expression[],
    /** Whether the factory chose the delegate type. */
    readonly inferred: boolean,
  ) {
    super();
    this.arguments = args;
    this.type = invokeMethodOf(delegateType).returnType;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(args: readonly Expression[], binder: Expression = this.binder): DynamicExpression {
    if (sameItems(args, this.arguments) && binder === this.binder) return this;
    return this.inferred ? dynamic(binder, this.type, args) : makeDynamic(this.delegateType, binder, args);
  }

  mapChildren(mapper: ChildMapper): Expression {
    const binder = mapper.node(this.binder);
    return this.update(mapAll(this.arguments, mapper.node), binder);
  }
}

const callSite = () => frameworkType("System.Runtime.CompilerServices.CallSite");

export function dynamic(binder: Expression, returnType: Type, ...args: Params<Expression>): DynamicExpression {
  const operands = fromParams(args);
  const types = operands.map((node) => requireReadable("dynamic", node).type);
  if (types.length === 0 || types.some((type) => type.isVoid))
    refuse("dynamic", "it needs at least one argument, and none can be void.");
  const parameterTypes = [callSite(), ...types];
  return new DynamicExpression(
    delegateTypeOf(parameterTypes, requireType("dynamic", returnType)),
    requireBinder(binder),
    operands,
    true,
  );
}

export function makeDynamic(delegateType: Type, binder: Expression, ...args: Params<Expression>): DynamicExpression {
  const [first, ...parameterTypes] = requireType("makeDynamic", delegateType).isDelegate
    ? invokeMethodOf(delegateType).parameterTypes
    : [];
  if (first !== callSite())
    refuse("makeDynamic", `${delegateType} is not a delegate type whose first parameter is a CallSite.`);
  return new DynamicExpression(
    delegateType,
    requireBinder(binder),
    fittedArguments("makeDynamic", delegateType, parameterTypes, fromParams(args)),
    false,
  );
}

function requireBinder(binder: Expression): Expression {
  requireFits(
    "dynamic",
    "the binder",
    frameworkType("System.Runtime.CompilerServices.CallSiteBinder"),
    requireReadable("dynamic", binder).type,
  );
  return binder;
}
