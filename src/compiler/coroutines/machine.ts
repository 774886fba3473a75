import type { Expression } from "../../expressions/expression.ts";
import type { CoroutineExpression } from "../../expressions/nodes/coroutines.ts";
import { LabelTarget } from "../../expressions/nodes/jumps.ts";
import { ParameterExpression } from "../../expressions/nodes/parameter.ts";
import { getOrAdd } from "../../support/collections.ts";
import { type FieldInfo, type MethodInfo, memberOn } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { call, member } from "../trees/build.ts";
import { Temporary } from "../trees/intrinsics.ts";
import type { HelperClass } from "../unit/helper-class.ts";
import type { MethodTree } from "../unit/method-tree.ts";
import type { Unit } from "../unit/unit.ts";

/** A machine's `state` is one of these, or the positive number of the pause that it is at. */
export const State = {
  notStarted: 0,
  /** An iterator has this while it runs too, so that an exception ends it. */
  finished: -1,
  /** A sequence that no one has asked for an enumerator yet, and so can be its own. */
  unclaimed: -2,
} as const;

/** The class of one coroutine, as it is being made. */
export class Machine {
  readonly helper: HelperClass;
  readonly self: ParameterExpression;
  readonly methods: MethodTree[] = [];
  readonly state: FieldInfo;
  /** A copy of the state in the method that runs the body. It is positive only while that is pausing or resuming. */
  readonly localState = new Temporary(Types.int32);
  /** Where the body goes when it has ended, yields, or waits. */
  readonly labels = { ended: label(), yielded: label(), waiting: label() };
  /** Whether it yields inside a try. */
  needsCleanUp = false;
  readonly #fields = new Map<object | string, FieldInfo>();

  constructor(
    readonly coroutine: CoroutineExpression,
    unit: Unit,
  ) {
    // An async method that finishes at once leaves its machine on the stack.
    const isStruct = coroutine.coroutineKind === "async";
    this.helper = unit.defineHelper(isStruct ? "Async" : "Iterator", isStruct ? "struct" : "class");
    this.self = new ParameterExpression(this.helper.type, "this", isStruct);
    this.state = this.field("<state>", Types.int32);
  }

  /** There is one field for each key. */
  field(key: ParameterExpression | Type | string, type: Type): FieldInfo {
    const name =
      typeof key === "string" ? key : key instanceof ParameterExpression ? key.name || "variable" : "<awaiter>";
    return getOrAdd(this.#fields, key, () => this.helper.defineField(name, type));
  }

  /** A field of the running machine. */
  own(field: FieldInfo): Expression {
    return member(this.self, field);
  }

  /** Implements an interface's method. Returns a call of it, with no arguments. */
  implement(contract: Type, name: string, bodyOf: (...parameters: Expression[]) => Expression): Expression {
    const { helper, self } = this;
    const declared = contract.definition?.declared.methods.find((each) => each.name === name) as MethodInfo;
    const { parameterTypes, returnType } = memberOn<MethodInfo>(contract, declared);
    const parameters = parameterTypes.map((type) => new ParameterExpression(type, null, false));
    const { builder, method } = helper.defineImplementation(contract, declared);
    const body = bodyOf(...parameters);
    this.methods.push({
      draft: builder.data,
      helper,
      parameters: [self, ...parameters],
      body,
      returnType,
      tailCall: false,
    });
    return call(self, method);
  }
}

function label(): LabelTarget {
  return new LabelTarget(Types.void, null);
}
