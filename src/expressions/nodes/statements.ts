import { sameItems } from "../../support/collections.ts";
import { findInstanceOf } from "../../types/assignability.ts";
import type { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType, Types } from "../../types/well-known.ts";
import { refuse, requireBoolean, requireReadable } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, type Maybe, mapAll } from "../node.ts";
import { assign, compareReferences, makeBinary } from "./binary.ts";
import { block, ifThen, ifThenElse } from "./block.ts";
import { call } from "./call.ts";
import { constant, defaultOf, empty } from "./constant.ts";
import { awaitValue, getAsyncEnumeratorOf, plainMethodOf } from "./coroutines.ts";
import { ExtensionExpression } from "./extension.ts";
import { jumpFactories, type LabelTarget, label, loop } from "./jumps.ts";
import { arrayIndex, property } from "./member.ts";
import { type ParameterExpression, requireVariables, variable } from "./parameter.ts";
import { tryFactories } from "./try.ts";
import { makeUnary } from "./unary.ts";

// C#'s loops and `using`, as nodes that reduce. Each checks its parts by reducing as soon as it is made.

/** The labels that a loop's body can break and continue to. */
export interface LoopLabels {
  /** A void label that the loop puts just after itself. */
  readonly breakLabel?: Maybe<LabelTarget>;
  /** A void label that the loop puts at the end of each pass. */
  readonly continueLabel?: Maybe<LabelTarget>;
}

/** What `while`, `for` and `foreach` have in common. */
abstract class LoopStatement extends ExtensionExpression {
  readonly type: Type = Types.void;
  /** The label just after the loop, if one was given. */
  readonly breakLabel: LabelTarget | null;
  /** The label at the end of each pass, if one was given. */
  readonly continueLabel: LabelTarget | null;

  constructor(
    /** Its value is dropped. */
    readonly body: Expression,
    { breakLabel = null, continueLabel = null }: LoopLabels,
  ) {
    super();
    this.breakLabel = breakLabel;
    this.continueLabel = continueLabel;
  }

  /** Runs `pass`, then `step`, while `test` holds. */
  protected repeat(test: Expression, pass: Expression, step: Expression | null): Expression {
    const end = this.breakLabel ?? label("break");
    const body = step
      ? block(Types.void, pass, ...(this.continueLabel ? [label(this.continueLabel)] : []), step)
      : pass;
    return loop(ifThenElse(test, body, jumpFactories.break(end)), end, step ? null : this.continueLabel);
  }

  /** The two labels, mapped; this node itself if neither changed. */
  protected mapLabels(mapper: ChildMapper): LoopLabels {
    const [breakLabel, continueLabel] = [this.breakLabel, this.continueLabel].map((each) => each && mapper.label(each));
    return breakLabel === this.breakLabel && continueLabel === this.continueLabel
      ? this
      : { breakLabel, continueLabel };
  }
}

/** C#'s `while`. */
export class WhileExpression extends LoopStatement {
  /** @internal */
  constructor(
    /** It is evaluated before each pass. */
    readonly test: Expression,
    body: Expression,
    labels: LoopLabels,
  ) {
    super(body, labels);
    requireBoolean("while", "the test", test);
    this.reduceAndCheck();
  }

  reduce(): Expression {
    return this.repeat(this.test, this.body, null);
  }

  override mapChildren(mapper: ChildMapper): Expression {
    const [labels, test, body] = [this.mapLabels(mapper), mapper.node(this.test), mapper.node(this.body)];
    return labels === this && test === this.test && body === this.body ? this : new WhileExpression(test, body, labels);
  }
}

/** C#'s `for`. */
export class ForExpression extends LoopStatement {
  /** @internal */
  constructor(
    /** They are in scope in all four parts, and all passes share them. */
    readonly variables: readonly ParameterExpression[],
    /** It runs once, before the first test. */
    readonly initializer: Expression,
    /** It is evaluated before each pass. */
    readonly test: Expression,
    /** It runs after each pass, a continued one too. */
    readonly step: Expression,
    body: Expression,
    labels: LoopLabels,
  ) {
    super(body, labels);
    requireVariables("for", variables);
    requireBoolean("for", "the test", test);
    this.reduceAndCheck();
  }

  reduce(): Expression {
    return block(Types.void, this.variables, this.initializer, this.repeat(this.test, this.body, this.step));
  }

  override mapChildren(mapper: ChildMapper): Expression {
    const [labels, variables] = [this.mapLabels(mapper), mapAll(this.variables, mapper.variable)];
    const [initializer, test, body, step] = [
      mapper.node(this.initializer),
      mapper.node(this.test),
      mapper.node(this.body),
      mapper.node(this.step),
    ];
    const unchanged = sameItems(
      [labels, variables, initializer, test, step, body],
      [this, this.variables, this.initializer, this.test, this.step, this.body],
    );
    return unchanged ? this : new ForExpression(variables, initializer, test, step, body, labels);
  }
}

/** C#'s `foreach`, with a fresh variable for each pass. */
export class ForEachExpression extends LoopStatement {
  /** @internal */
  constructor(
    /** New on each pass. An item is converted to its type. */
    readonly variable: ParameterExpression,
    /** An array, or anything that has `GetEnumerator`; for `await foreach`, `GetAsyncEnumerator`. */
    readonly collection: Expression,
    body: Expression,
    labels: LoopLabels,
    /** Whether it is an `await foreach`. */
    readonly isAsync = false,
  ) {
    super(body, labels);
    requireVariables("forEach", [variable]);
    requireReadable("forEach", collection);
    this.reduceAndCheck();
  }

  reduce(): Expression {
    const { collection } = this;
    const pass = (item: Expression) =>
      block(Types.void, [this.variable], assign(this.variable, converted(item, this.variable.type)), this.body);
    if (collection.type.shape.kind === "vector" && !this.isAsync) {
      const [array, index] = [variable(collection.type, "array"), variable(Types.int32, "index")];
      const test = makeBinary("LessThan", index, makeUnary("ArrayLength", array));
      const repeat = this.repeat(test, pass(arrayIndex(array, index)), makeUnary("PreIncrementAssign", index));
      return block(Types.void, [array, index], assign(array, collection), assign(index, constant(0)), repeat);
    }
    const getEnumerator =
      (this.isAsync ? getAsyncEnumeratorOf : getEnumeratorOf)(collection.type) ??
      refuse("forEach", `${collection.type} has no Get${this.isAsync ? "Async" : ""}Enumerator method.`);
    const enumerator = variable(getEnumerator.returnType, "enumerator");
    const moveNext = call(enumerator, enumerator.type.getMethod(this.isAsync ? "MoveNextAsync" : "MoveNext", []));
    const current = property(enumerator, enumerator.type.getProperty("Current"));
    const repeat = this.repeat(this.isAsync ? awaitValue(moveNext) : moveNext, pass(current), null);
    const cleanUp = this.isAsync ? asyncDisposal(enumerator) : (disposal(enumerator) ?? possibleDisposal(enumerator));
    return block(
      Types.void,
      [enumerator],
      assign(enumerator, call(collection, getEnumerator, getEnumerator.parameterTypes.map(defaultOf))),
      cleanUp ? tryFactories.tryFinally(repeat, cleanUp) : repeat,
    );
  }

  override mapChildren(mapper: ChildMapper): Expression {
    const [labels, collection] = [this.mapLabels(mapper), mapper.node(this.collection)];
    const [item, body] = [mapper.variable(this.variable), mapper.node(this.body)];
    const unchanged = labels === this && item === this.variable && collection === this.collection && body === this.body;
    return unchanged ? this : new ForEachExpression(item, collection, body, labels, this.isAsync);
  }
}

/** C#'s `using`: the resource is disposed however the body ends. */
export class UsingExpression extends ExtensionExpression {
  readonly type: Type;

  /** @internal */
  constructor(
    /** Holds the resource within the body; null if the body does not need it. */
    readonly variable: ParameterExpression | null,
    /** It is evaluated once. If it is null, nothing is disposed. */
    readonly resource: Expression,
    /** It gives the node's value. */
    readonly body: Expression,
    /** Whether it is an `await using`. */
    readonly isAsync = false,
  ) {
    super();
    requireReadable("using", resource);
    this.type = requireReadable("using", body).type;
    this.reduceAndCheck();
  }

  reduce(): Expression {
    const held = this.variable ?? variable(this.resource.type, "resource");
    const cleanUp =
      (this.isAsync ? asyncDisposal : disposal)(held) ??
      refuse("using", `${held.type} is not ${this.isAsync ? "asynchronously " : ""}disposable.`);
    return block([held], assign(held, this.resource), tryFactories.tryFinally(this.body, cleanUp));
  }

  override mapChildren(mapper: ChildMapper): Expression {
    const [resource, held, body] = [
      mapper.node(this.resource),
      this.variable && mapper.variable(this.variable),
      mapper.node(this.body),
    ];
    return held === this.variable && resource === this.resource && body === this.body
      ? this
      : new UsingExpression(held, resource, body, this.isAsync);
  }
}

/** As C# finds it: a public method of that name, or else the interface's. */
export function getEnumeratorOf(type: Type): MethodInfo | undefined {
  const on = (owner: Type | undefined) =>
    owner
      ?.getMethods()
      .find((method) => method.name === "GetEnumerator" && !method.isStatic && method.parameterTypes.length === 0);
  const untyped = frameworkType("System.Collections.IEnumerable");
  const generic = findInstanceOf(frameworkType("System.Collections.Generic.IEnumerable`1"), type);
  return (
    (type.isInterface ? undefined : on(type)) ??
    on(generic) ??
    on(type) ??
    on(untyped.isAssignableFrom(type) ? untyped : undefined)
  );
}

function converted(node: Expression, type: Type): Expression {
  return node.type === type ? node : makeUnary("Convert", node, type);
}

function disposal(held: ParameterExpression): Expression | undefined {
  const { type } = held;
  const disposable = frameworkType("System.IDisposable");
  if (type.isByRefLike) {
    const dispose = type.getMethods().find((method) => method.name === "Dispose" && method.parameterTypes.length === 0);
    return dispose && call(held, dispose);
  }
  if (!disposable.isAssignableFrom(type.nullableUnderlyingType ?? type)) return undefined;
  if (type.isNullable)
    return ifThen(property(held, "HasValue"), call(call(held, "GetValueOrDefault"), disposable.getMethod("Dispose")));
  const dispose = call(held, disposable.getMethod("Dispose"));
  return type.isValueType ? dispose : ifThen(compareReferences("NotEqual", held, constant(null)), dispose);
}

/** As C# finds it: a public method of that name, or else the interface's. */
function asyncDisposal(held: ParameterExpression): Expression | undefined {
  const value = held.type.isNullable ? call(held, "GetValueOrDefault") : held;
  const byInterface = () => {
    const disposable = frameworkType("System.IAsyncDisposable");
    return disposable.isAssignableFrom(value.type) ? disposable.getMethod("DisposeAsync") : undefined;
  };
  const method = plainMethodOf(value.type, "DisposeAsync") ?? byInterface();
  if (!method) return undefined;
  const dispose = awaitValue(call(value, method));
  if (held.type.isNullable) return ifThen(property(held, "HasValue"), dispose);
  return held.type.isValueType ? dispose : ifThen(compareReferences("NotEqual", held, constant(null)), dispose);
}

/** A subclass of the enumerator's type may be disposable. */
function possibleDisposal(enumerator: ParameterExpression): Expression | undefined {
  if (enumerator.type.isSealed) return undefined;
  const held = variable(frameworkType("System.IDisposable"), "disposable");
  return block([held], assign(held, makeUnary("TypeAs", enumerator, held.type)), disposal(held) ?? empty());
}

export const statementFactories = {
  /** C#'s `while`. To break or continue, give it labels and jump to them. */
  while: (test: Expression, body: Expression, labels: LoopLabels = {}) => new WhileExpression(test, body, labels),
  /** C#'s `for`, which declares its variables. To break or continue, give it labels and jump to them. */
  for: (
    variables: readonly ParameterExpression[],
    initializer: Expression,
    test: Expression,
    step: Expression,
    body: Expression,
    labels: LoopLabels = {},
  ) => new ForExpression([...variables], initializer, test, step, body, labels),
  /** C#'s `foreach`, over an array or anything that has `GetEnumerator`. It declares `item`. */
  forEach: (item: ParameterExpression, collection: Expression, body: Expression, labels: LoopLabels = {}) =>
    new ForEachExpression(item, collection, body, labels),
  /** C#'s `await foreach`, over anything that has `GetAsyncEnumerator`. */
  awaitForEach: (item: ParameterExpression, collection: Expression, body: Expression, labels: LoopLabels = {}) =>
    new ForEachExpression(item, collection, body, labels, true),
  /** C#'s `await using`, of anything that has `DisposeAsync`. Its value is the body's. */
  awaitUsing: (held: Maybe<ParameterExpression>, resource: Expression, body: Expression) =>
    new UsingExpression(held ?? null, resource, body, true),
  /** C#'s `using`, which declares `held` and disposes of it however the body ends. Its value is the body's. */
  using: (held: Maybe<ParameterExpression>, resource: Expression, body: Expression) =>
    new UsingExpression(held ?? null, resource, body),
} as const;
