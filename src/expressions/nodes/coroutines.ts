import { findInstanceOf, isReferenceAssignable, withoutByRef } from "../../types/assignability.ts";
import { invokeMethodOf } from "../../types/delegates.ts";
import type { MethodInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { refuse, requireFits, requireMethod, requireReadable, requireType } from "../checks.ts";
import type { Expression } from "../expression.ts";
import type { ChildMapper, Maybe } from "../node.ts";
import { IntrinsicExpression } from "./extension.ts";
import { type LambdaDetails, type LambdaExpression, lambda } from "./lambda.ts";
import type { ParameterExpression } from "./parameter.ts";

/** What a body that can pause is: that of an async method, of an iterator, or of an async iterator. */
export type CoroutineKind = "async" | "iterator" | "asyncIterator";

const tasks = "System.Threading.Tasks";
const kindsByType = new Map<string | undefined, CoroutineKind>([
  ...["System.Void", `${tasks}.Task`, `${tasks}.Task\`1`, `${tasks}.ValueTask`, `${tasks}.ValueTask\`1`].map(
    (name) => [name, "async"] as const,
  ),
  ...["IEnumerable", "IEnumerator"].flatMap((name) => [
    [`System.Collections.${name}`, "iterator"] as const,
    [`System.Collections.Generic.${name}\`1`, "iterator"] as const,
    [`System.Collections.Generic.${name.replace("I", "IAsync")}\`1`, "asyncIterator"] as const,
  ]),
]);

export const coroutineKindOf = (type: Type) =>
  type.definition?.isShared ? kindsByType.get(type.definition.fullName) : undefined;

export const valueTypeOf = (type: Type): Type =>
  type.genericArguments[0] ?? (coroutineKindOf(type) === "async" ? Types.void : Types.object);

/** The body of an async lambda or of an iterator. Its `type` is what the lambda returns: the task, or the sequence. */
export class CoroutineExpression extends IntrinsicExpression {
  /** @internal */
  constructor(
    readonly type: Type,
    /** The code that may await or yield. */
    readonly body: Expression,
    /** The parameter that also gets the token that is given to `GetAsyncEnumerator`. */
    readonly cancellation: Expression | null,
  ) {
    super();
  }

  /** Which of the three it is, as its type says. */
  get coroutineKind(): CoroutineKind {
    return coroutineKindOf(this.type) as CoroutineKind;
  }

  /** The type of a task's result, which may be void, or of a sequence's items. */
  get valueType(): Type {
    return valueTypeOf(this.type);
  }

  /** @internal */
  override get storedAs(): string {
    return "Coroutine";
  }

  /** Maps the body, and then the token. */
  mapChildren(mapper: ChildMapper): Expression {
    const [body, cancellation] = [mapper.node(this.body), this.cancellation && mapper.node(this.cancellation)];
    return body === this.body && cancellation === this.cancellation ? this : coroutine(this.type, body, cancellation);
  }
}

export function coroutine(type: Type, body: Expression, cancellation: Expression | null): CoroutineExpression {
  const kind = coroutineKindOf(requireType("asyncLambda", type));
  const factory = kind === "async" ? "asyncLambda" : "iteratorLambda";
  if (!kind) refuse(factory, `${type} is no task, and no interface of a sequence.`);
  const made = new CoroutineExpression(type, requireReadable(factory, body), cancellation);
  if (kind === "async" && !made.valueType.isVoid) requireFits(factory, "the body", made.valueType, body.type);
  if (made.valueType.isByRefLike) refuse(factory, `an item cannot be a ${made.valueType}, which is a ref struct.`);
  const token = frameworkType("System.Threading.CancellationToken");
  if (cancellation && (kind !== "asyncIterator" || cancellation.kind !== "parameter" || cancellation.type !== token))
    refuse(
      factory,
      "only an async iterator has a cancellation, which is one of its parameters, and a CancellationToken.",
    );
  return made;
}

const resultOf = (type: Type) => (type.isDelegate ? invokeMethodOf(type).returnType : type);

/** Returns a Task of the body's type, or a plain Task if that is void. */
export function asyncLambda(body: Expression, ...details: LambdaDetails): LambdaExpression;
/** `type` is that of its delegate or of its result: void, Task, ValueTask or a generic form of those. */
export function asyncLambda(type: Type, body: Expression, ...details: LambdaDetails): LambdaExpression;
export function asyncLambda(...given: unknown[]): LambdaExpression {
  const stated = given[0] instanceof Type ? (given.shift() as Type) : undefined;
  const body = requireReadable("asyncLambda", given.shift() as Expression);
  const taskOf = (result: Type) =>
    result.isVoid ? frameworkType(`${tasks}.Task`) : frameworkType(`${tasks}.Task\`1`).makeGenericType(result);
  const type = stated ? resultOf(stated) : taskOf(requireType("asyncLambda", body.type));
  if (coroutineKindOf(type) !== "async")
    refuse("asyncLambda", `it can return void, a Task or a ValueTask, but not ${type}.`);
  const [whole, details] = [coroutine(type, body, null), given as LambdaDetails];
  return stated?.isDelegate ? lambda(stated, whole, ...details) : lambda(whole, ...details);
}

/** What an iterator can have beside its parameters. */
export interface IteratorOptions {
  /** The lambda's name. */
  readonly name?: Maybe<string>;
  /** Of an async iterator, the parameter that C# would mark with `[EnumeratorCancellation]`. */
  readonly cancellation?: Maybe<ParameterExpression>;
}

export function iteratorLambda(
  type: Type,
  body: Expression,
  parameters: readonly ParameterExpression[] = [],
  { name = null, cancellation = null }: IteratorOptions = {},
): LambdaExpression {
  const result = resultOf(requireType("iteratorLambda", type));
  if ((coroutineKindOf(result) ?? "async") === "async")
    refuse(
      "iteratorLambda",
      `it can return an IEnumerable, an IEnumerator or an async form of those, but not ${result}.`,
    );
  if (cancellation && !parameters.includes(cancellation))
    refuse("iteratorLambda", "the cancellation must be one of its parameters.");
  const whole = coroutine(result, body, cancellation);
  return type.isDelegate ? lambda(type, whole, name, parameters) : lambda(whole, name, parameters);
}

/** The members of C#'s awaiter pattern. */
interface AwaiterPattern {
  /** It is static if it is an extension method. */
  readonly getAwaiter: MethodInfo;
  readonly isCompleted: MethodInfo;
  readonly getResult: MethodInfo;
}

/** C#'s `await`. */
export class AwaitExpression extends IntrinsicExpression {
  /** That of the awaiter's result. */
  readonly type: Type;

  /** @internal */
  constructor(
    /** What is awaited. */
    readonly operand: Expression,
    /** The `GetAwaiter` that the factory was given; null if it is the operand's own. */
    readonly method: MethodInfo | null,
  ) {
    super();
    this.type = this.pattern.getResult.returnType;
  }

  /** @internal */
  get pattern(): AwaiterPattern {
    return patternOf(this.operand.type, this.method);
  }

  /** @internal */
  override get storedAs(): string {
    return "Await";
  }

  /** Maps the operand. */
  mapChildren(mapper: ChildMapper): Expression {
    const operand = mapper.node(this.operand);
    return operand === this.operand ? this : awaitValue(operand, this.method);
  }
}

/** A public method that takes nothing. Of several, it is the one that hides the others. */
export function plainMethodOf(type: Type, name: string): MethodInfo | undefined {
  return type
    .getMethods()
    .find(
      (each) => each.name === name && !each.isStatic && each.parameterTypes.length + each.genericArguments.length === 0,
    );
}

function patternOf(type: Type, given: MethodInfo | null): AwaiterPattern {
  const getAwaiter = given ?? (type.isVoid ? undefined : plainMethodOf(type, "GetAwaiter"));
  if (!getAwaiter) refuse("await", `${type} has no GetAwaiter method. If that is an extension method, pass it too.`);
  const taken = [
    ...(getAwaiter.isStatic ? [] : [getAwaiter.declaringType]),
    ...getAwaiter.parameterTypes.map(withoutByRef),
  ];
  const [only] = taken;
  if (given && (taken.length !== 1 || !only || !isReferenceAssignable(only, type)))
    refuse("await", `${getAwaiter} must take just a ${type}.`);
  const awaiter = getAwaiter.returnType;
  const [isCompleted, getResult] = ["get_IsCompleted", "GetResult"].map((name) => plainMethodOf(awaiter, name));
  const notifies = frameworkType("System.Runtime.CompilerServices.INotifyCompletion").isAssignableFrom(awaiter);
  if (!notifies || isCompleted?.returnType !== Types.boolean || !getResult || awaiter.isByRefLike)
    refuse("await", `${awaiter} is no awaiter. One implements INotifyCompletion, and has IsCompleted and GetResult().`);
  return { getAwaiter, isCompleted, getResult };
}

export function awaitValue(operand: Expression, getAwaiter?: Maybe<MethodInfo>): AwaitExpression {
  return new AwaitExpression(requireReadable("await", operand), getAwaiter ? requireMethod("await", getAwaiter) : null);
}

/** C#'s `yield return` and `yield break`. */
export class YieldExpression extends IntrinsicExpression {
  readonly type: Type = Types.void;

  /** @internal */
  constructor(
    /** The next item; null for `yield break`. */
    readonly value: Expression | null,
  ) {
    super();
  }

  /** @internal */
  override get storedAs(): string {
    return "Yield";
  }

  /** Maps the value. */
  mapChildren(mapper: ChildMapper): Expression {
    const value = this.value && mapper.node(this.value);
    return value === this.value || !value ? this : yieldReturn(value);
  }
}

export function yieldReturn(value: Expression): YieldExpression {
  if (requireReadable("yieldReturn", value).type.isVoid) refuse("yieldReturn", "an item cannot be void.");
  return new YieldExpression(value);
}

export function yieldBreak(): YieldExpression {
  return new YieldExpression(null);
}

/** The method that starts an `await foreach`: the type's own, or else the interface's. */
export function getAsyncEnumeratorOf(type: Type): MethodInfo | undefined {
  const on = (owner: Type | undefined) =>
    owner
      ?.getMethods()
      .filter((each) => each.name === "GetAsyncEnumerator" && !each.isStatic)
      .find((each) => each.getParameters().every(({ isOptional }) => isOptional));
  return on(type) ?? on(findInstanceOf(frameworkType("System.Collections.Generic.IAsyncEnumerable`1"), type));
}

export const coroutineFactories = {
  /** A lambda whose body may await. It returns a Task of the body's type, unless another type comes first. */
  asyncLambda,
  /**
   * A lambda whose body may yield. `type` is that of its delegate or of its result: IEnumerable, IEnumerator or a
   * generic form of those. With IAsyncEnumerable or IAsyncEnumerator, the body may await too.
   */
  iteratorLambda,
  /** Awaits anything that has C#'s awaiter pattern. `getAwaiter` is needed only if that is an extension method. */
  await: awaitValue,
  /** Gives an iterator's next item, and pauses until another is asked for. */
  yieldReturn,
  /** Ends an iterator, with no further item. */
  yieldBreak,
} as const;
