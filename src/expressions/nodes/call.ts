import { fromParams, type Params, sameItems } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { didYouMean } from "../../support/near-matches.ts";
import { withoutByRef } from "../../types/assignability.ts";
import { MethodInfo } from "../../types/members.ts";
import { closeOver } from "../../types/overloads.ts";
import { Type } from "../../types/type.ts";
import { fits, fittedArguments, membersNamed, requireReceiver } from "../arguments.ts";
import { refuse, requireMethod, requireReadable } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, type Maybe, mapAll } from "../node.ts";

/** A call of a method, on `object` unless that is null. */
export class MethodCallExpression extends ExpressionNode {
  readonly kind = "methodCall";
  readonly nodeType = "Call";
  readonly type: Type;
  /** One for each parameter. An extension method's receiver is the first. */
  readonly arguments: readonly Expression[];

  /** @internal */
  constructor(
    /** Null for a static method. */
    readonly object: Expression | null,
    /** A virtual one is called as the object overrides it. */
    readonly method: MethodInfo,
    args: readonly Expression[],
    /** Whether the factory found the method by its name. */
    readonly inferred: boolean = false,
  ) {
    super();
    this.arguments = args;
    this.type = method.returnType;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(object: Expression | null, args: readonly Expression[]): MethodCallExpression {
    return object === this.object && sameItems(args, this.arguments) ? this : makeCall(object, this.method, args);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(this.object && mapper.node(this.object), mapAll(this.arguments, mapper.node));
  }
}

/** Calls a static method, with an argument for each parameter, optional or not. */
export function call(staticMethod: MethodInfo, ...args: Params<Expression>): MethodCallExpression;
/** Calls a method on an instance, which is null for a static method. */
export function call(
  instance: Maybe<Expression>,
  method: MethodInfo,
  ...args: Params<Expression>
): MethodCallExpression;
/** Finds an instance method of an expression, or a static method of a type. Exactly one must accept the arguments. */
export function call(
  owner: Expression | Type,
  name: string,
  typeArguments?: Maybe<readonly Type[]>,
  ...args: Params<Expression>
): MethodCallExpression;
export function call(first: Maybe<Expression | Type | MethodInfo>, ...rest: unknown[]): MethodCallExpression {
  const from = (start: number) => fromParams(rest.slice(start) as Expression[]);
  if (first instanceof MethodInfo) return makeCall(null, first, from(0));
  const [second, typeArguments] = rest;
  if (typeof second !== "string") return makeCall((first as Expression) ?? null, second as MethodInfo, from(1));
  if (typeArguments != null && !(Array.isArray(typeArguments) && typeArguments.every((each) => each instanceof Type))) {
    refuse("call", "a method's name is followed by its type arguments, or by null, and then by the arguments.");
  }
  const instance = first instanceof Type ? null : requireReadable("call", first as Expression);
  const method = findMethod("call", instance?.type ?? (first as Type), !instance, second, typeArguments ?? [], from(2));
  return makeCall(instance, method, from(2), true);
}

export function makeCall(
  instance: Expression | null,
  method: MethodInfo,
  args: readonly Expression[],
  inferred = false,
): MethodCallExpression {
  requireReceiver("call", requireMethod("call", method), instance);
  return new MethodCallExpression(
    instance,
    method,
    fittedArguments("call", method, method.parameterTypes, args),
    inferred,
  );
}

export function findMethod(
  factory: string,
  type: Type,
  isStatic: boolean,
  name: string,
  typeArguments: readonly Type[],
  args: readonly Expression[],
): MethodInfo {
  for (const node of args) requireReadable(factory, node);
  const accepts = (method: MethodInfo | undefined) =>
    method?.parameterTypes.length === args.length &&
    method.parameterTypes.every((each, index) => fits(withoutByRef(each), present(args[index])));
  const closed = (method: MethodInfo) => closeOver(method, typeArguments, null);
  const found = membersNamed(
    type,
    "methods",
    name,
    (method) => method.isStatic === isStatic && accepts(closed(method)),
  );
  if (found.length === 1) return present(closed(present(found[0])));

  const wanted = `${isStatic ? "static" : "instance"} method ${name}(${args.map((node) => node.type).join(", ")})`;
  const list = (methods: MethodInfo[]) =>
    methods.map((method) => `\n  ${method.isStatic ? "static " : ""}${method}`).join("");
  if (found.length > 1) refuse(factory, `${type} has more than one ${wanted}. Pick one with getMethod:${list(found)}`);
  const namesakes = type.getMethods().filter((method) => method.name === name);
  const hint =
    namesakes.length > 0
      ? ` There is:${list(namesakes)}`
      : didYouMean(
          name,
          type.getMethods().map((method) => method.name),
        );
  return refuse(factory, `${type} has no ${wanted}.${hint}`);
}
