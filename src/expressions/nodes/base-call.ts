import { fromParams, type Params } from "../../support/collections.ts";
import { type ConstructorInfo, MethodBase, type MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { fittedArguments, requireReceiver } from "../arguments.ts";
import { refuse, requireCallable, requireInstance } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, mapAll } from "../node.ts";
import { IntrinsicExpression } from "./extension.ts";

/** C#'s `base.Method(...)`, and the `base(...)` or `this(...)` of a constructor. */
export class BaseCallExpression extends IntrinsicExpression {
  readonly type: Type;
  /** One for each parameter, without `this`. */
  readonly arguments: readonly Expression[];

  /** @internal */
  constructor(
    /** `this`, in the method that is being built. */
    readonly object: Expression,
    /** What is called, with no virtual dispatch. */
    readonly method: MethodInfo | ConstructorInfo,
    args: readonly Expression[],
  ) {
    super();
    this.arguments = args;
    this.type = method.returnType;
  }

  mapChildren(mapper: ChildMapper): Expression {
    const [object, args] = [mapper.node(this.object), mapAll(this.arguments, mapper.node)];
    return object === this.object && args === this.arguments ? this : baseCall(object, this.method, args);
  }
}

export function baseCall(
  instance: Expression,
  method: MethodInfo | ConstructorInfo,
  ...args: Params<Expression>
): BaseCallExpression {
  requireCallable("baseCall", requireInstance<MethodBase>("baseCall", method, MethodBase, "a method or a constructor"));
  if (method.isAbstract || method.isStatic) refuse("baseCall", `${method} is abstract or static.`);
  requireReceiver("baseCall", method, instance);
  return new BaseCallExpression(
    instance,
    method,
    fittedArguments("baseCall", method, method.parameterTypes, fromParams(args)),
  );
}
