import { fromParams, type Params, sameItems } from "../../support/collections.ts";
import { MethodInfo } from "../../types/members.ts";
import type { Type } from "../../types/type.ts";
import { frameworkType } from "../../types/well-known.ts";
import { fittedArguments } from "../arguments.ts";
import { describe, refuse, refuseMisfit, requireInstance, requireMethod, requireReadable } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, Draftable, ExpressionNode, mapAll } from "../node.ts";
import { findMethod } from "./call.ts";
import { type DataMember, requireDataMember, typeOfMember } from "./member.ts";
import { NewExpression } from "./new.ts";

/** One call to a collection's Add method. */
export class ElementInit extends Draftable {
  /** Tells it from the other parts of nodes. */
  readonly kind = "elementInit";
  /** One for each parameter: a dictionary's Add takes two. */
  readonly arguments: readonly Expression[];

  /** @internal */
  constructor(
    /** An instance method named Add. Its result is dropped. */
    readonly addMethod: MethodInfo,
    args: readonly Expression[],
  ) {
    super();
    this.arguments = args;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(args: readonly Expression[]): ElementInit {
    return sameItems(args, this.arguments) ? this : elementInit(this.addMethod, args);
  }

  /** This part with each child mapped, in the order of evaluation; the same part if none changed. */
  mapChildren(mapper: ChildMapper): ElementInit {
    return this.update(mapAll(this.arguments, mapper.node));
  }
}

export function elementInit(addMethod: MethodInfo, ...args: Params<Expression>): ElementInit {
  const { name, isStatic, parameterTypes } = requireMethod("elementInit", addMethod);
  if (
    name.toLowerCase() !== "add" ||
    isStatic ||
    parameterTypes.length === 0 ||
    parameterTypes.some((type) => type.isByRef)
  ) {
    refuse("elementInit", `${addMethod} is not an instance method named Add that takes values.`);
  }
  return new ElementInit(addMethod, fittedArguments("elementInit", addMethod, parameterTypes, fromParams(args)));
}

/** `new T { a, b }`: a new collection, and calls that add to it. */
export class ListInitExpression extends ExpressionNode {
  readonly kind = "listInit";
  readonly nodeType = "ListInit";
  readonly type: Type;

  /** @internal */
  constructor(
    /** Makes the collection. */
    readonly newExpression: NewExpression,
    /** The calls of Add, in order. */
    readonly initializers: readonly ElementInit[],
  ) {
    super();
    this.type = newExpression.type;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(newExpression: NewExpression, initializers: readonly ElementInit[]): ListInitExpression {
    return newExpression === this.newExpression && sameItems(initializers, this.initializers)
      ? this
      : listInit(newExpression, initializers);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.node(this.newExpression) as NewExpression, mapAll(this.initializers, mapper.part));
  }
}

/** Given plain expressions, the Add method is the one that takes the first. */
export function listInit(
  newExpression: NewExpression,
  ...items: Params<Expression> | Params<ElementInit>
): ListInitExpression;
/** Adds each item with this method, or with null by the Add that takes the first. */
export function listInit(
  newExpression: NewExpression,
  addMethod: MethodInfo | null,
  ...items: Params<Expression>
): ListInitExpression;
export function listInit(newExpression: NewExpression, ...rest: unknown[]): ListInitExpression {
  const { type } = requireInstance<NewExpression>("listInit", newExpression, NewExpression, "a New node");
  let addMethod = rest[0] === null || rest[0] instanceof MethodInfo ? (rest.shift() as MethodInfo | null) : null;
  const initializers = fromParams(rest as (Expression | ElementInit)[]).map((item) => {
    if (item instanceof ElementInit) return item;
    addMethod ??= findMethod("listInit", type, false, "Add", [], [item]);
    return elementInit(addMethod, item);
  });
  return new ListInitExpression(newExpression, checkElements("listInit", type, initializers));
}

function checkElements(
  factory: string,
  collection: Type,
  initializers: readonly ElementInit[],
): readonly ElementInit[] {
  if (!frameworkType("System.Collections.IEnumerable").isAssignableFrom(collection))
    refuse(factory, `${collection} is not a collection.`);
  for (const each of initializers) {
    const { addMethod } = requireInstance<ElementInit>(factory, each, ElementInit, "an element initializer");
    if (!addMethod.declaringType.isAssignableFrom(collection))
      refuse(factory, `${addMethod} is not a member of ${collection}.`);
  }
  return initializers;
}

/** `Member = value`. */
export class MemberAssignment extends Draftable {
  /** Tells it from the other parts of nodes. */
  readonly kind = "memberAssignment";

  /** @internal */
  constructor(
    /** A field, or a property with a setter. */
    readonly member: DataMember,
    /** The value to assign. */
    readonly expression: Expression,
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(expression: Expression): MemberAssignment {
    return expression === this.expression ? this : bind(this.member, expression);
  }

  /** This part with each child mapped, in the order of evaluation; the same part if none changed. */
  mapChildren(mapper: ChildMapper): MemberAssignment {
    return this.update(mapper.node(this.expression));
  }
}

/** `Member = { Inner = value }`, which initialises the object that the member already holds. */
export class MemberMemberBinding extends Draftable {
  /** Tells it from the other parts of nodes. */
  readonly kind = "memberMemberBinding";

  /** @internal */
  constructor(
    /** It is read, and never assigned. */
    readonly member: DataMember,
    /** Of the members of what `member` holds. */
    readonly bindings: readonly MemberBinding[],
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(bindings: readonly MemberBinding[]): MemberMemberBinding {
    return sameItems(bindings, this.bindings) ? this : memberBind(this.member, bindings);
  }

  /** This part with each child mapped, in the order of evaluation; the same part if none changed. */
  mapChildren(mapper: ChildMapper): MemberMemberBinding {
    return this.update(mapAll(this.bindings, mapper.part));
  }
}

/** `Member = { a, b }`, which adds to the collection that the member already holds. */
export class MemberListBinding extends Draftable {
  /** Tells it from the other parts of nodes. */
  readonly kind = "memberListBinding";

  /** @internal */
  constructor(
    /** It is read, and never assigned. */
    readonly member: DataMember,
    /** The calls of Add, in order. */
    readonly initializers: readonly ElementInit[],
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(initializers: readonly ElementInit[]): MemberListBinding {
    return sameItems(initializers, this.initializers) ? this : listBind(this.member, initializers);
  }

  /** This part with each child mapped, in the order of evaluation; the same part if none changed. */
  mapChildren(mapper: ChildMapper): MemberListBinding {
    return this.update(mapAll(this.initializers, mapper.part));
  }
}

/** One entry of an object initializer. */
export type MemberBinding = MemberAssignment | MemberMemberBinding | MemberListBinding;

export function bind(target: DataMember | MethodInfo, expression: Expression): MemberAssignment {
  const member = boundMember("bind", target, "setMethod");
  const { type } = requireReadable("bind", expression);
  if (type.isVoid || !typeOfMember(member).isAssignableFrom(type))
    refuseMisfit("bind", `the value of ${member}`, typeOfMember(member), type);
  return new MemberAssignment(member, expression);
}

export function memberBind(target: DataMember | MethodInfo, ...bindings: Params<MemberBinding>): MemberMemberBinding {
  const member = boundMember("memberBind", target, "getMethod");
  return new MemberMemberBinding(member, checkBindings("memberBind", typeOfMember(member), fromParams(bindings)));
}

export function listBind(target: DataMember | MethodInfo, ...initializers: Params<ElementInit>): MemberListBinding {
  const member = boundMember("listBind", target, "getMethod");
  return new MemberListBinding(member, checkElements("listBind", typeOfMember(member), fromParams(initializers)));
}

function boundMember(
  factory: string,
  target: DataMember | MethodInfo,
  accessor: "getMethod" | "setMethod",
): DataMember {
  const member = requireDataMember(factory, target);
  if (member.memberType === "Property" && !member[accessor])
    refuse(factory, `${member} has no ${accessor.slice(0, 3)}ter.`);
  return member;
}

function checkBindings(factory: string, type: Type, bindings: readonly MemberBinding[]): readonly MemberBinding[] {
  for (const each of bindings) {
    if (![MemberAssignment, MemberMemberBinding, MemberListBinding].some((Class) => each instanceof Class)) {
      refuse(factory, `expected a binding from Expression.bind, but got ${describe(each)}.`);
    }
    if (!each.member.declaringType.isAssignableFrom(type))
      refuse(factory, `${each.member} is not a member of ${type}.`);
  }
  return bindings;
}

/** `new T { A = a }`: a new object, and bindings of its members. */
export class MemberInitExpression extends ExpressionNode {
  readonly kind = "memberInit";
  readonly nodeType = "MemberInit";
  readonly type: Type;

  /** @internal */
  constructor(
    /** Makes the object. */
    readonly newExpression: NewExpression,
    /** They are applied in order, after the constructor. */
    readonly bindings: readonly MemberBinding[],
  ) {
    super();
    this.type = newExpression.type;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(newExpression: NewExpression, bindings: readonly MemberBinding[]): MemberInitExpression {
    return newExpression === this.newExpression && sameItems(bindings, this.bindings)
      ? this
      : memberInit(newExpression, bindings);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapper.node(this.newExpression) as NewExpression, mapAll(this.bindings, mapper.part));
  }
}

export function memberInit(newExpression: NewExpression, ...bindings: Params<MemberBinding>): MemberInitExpression {
  const { type } = requireInstance<NewExpression>("memberInit", newExpression, NewExpression, "a New node");
  return new MemberInitExpression(newExpression, checkBindings("memberInit", type, fromParams(bindings)));
}
