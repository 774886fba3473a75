import { fromParams, type Params, sameItems } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { ConstructorInfo, type MethodInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { fitted, fittedArguments } from "../arguments.ts";
import { refuse, requireCallable, requireInstance, requireReadable, requireType } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, mapAll } from "../node.ts";
import { isInteger } from "../type-rules.ts";
import { type DataMember, requireDataMember, typeOfMember } from "./member.ts";

/** A call of a constructor, or a struct's default if it has none. */
export class NewExpression extends ExpressionNode {
  readonly kind = "new";
  readonly nodeType = "New";
  /** One for each of the constructor's parameters. */
  readonly arguments: readonly Expression[];

  /** @internal */
  constructor(
    readonly type: Type,
    /** Null for a struct's zero value. */
    readonly constructorInfo: ConstructorInfo | null,
    args: readonly Expression[],
    /** The member that each argument initialises, as for an anonymous type. */
    readonly members: readonly DataMember[] | null = null,
    /** Whether the factory found the constructor from the type. */
    readonly inferred: boolean = false,
  ) {
    super();
    this.arguments = args;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(args: readonly Expression[]): NewExpression {
    return sameItems(args, this.arguments)
      ? this
      : construct(this.constructorInfo as ConstructorInfo, args, this.members);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapAll(this.arguments, mapper.node));
  }
}

/** Given a type, calls its constructor without parameters, or makes a struct's zero value. */
export function create(type: Type): NewExpression;
/** Calls this constructor, with an argument for each parameter, optional or not. */
export function create(constructorInfo: ConstructorInfo, ...args: Params<Expression>): NewExpression;
/** Also records the member that each argument initialises, as for an anonymous type. */
export function create(
  constructorInfo: ConstructorInfo,
  args: readonly Expression[],
  ...members: Params<DataMember | MethodInfo>
): NewExpression;
export function create(first: Type | ConstructorInfo, ...rest: unknown[]): NewExpression {
  if (!(first instanceof Type)) {
    const hasMembers = Array.isArray(rest[0]) && rest.length > 1;
    const args = fromParams((hasMembers ? rest.slice(0, 1) : rest) as Expression[]);
    return construct(first, args, hasMembers ? fromParams(rest.slice(1) as DataMember[]) : null);
  }
  if (rest.length > 0) refuse("new", `arguments need a constructor, not a type. Find one with getConstructor.`);
  const found = requireType("new", first)
    .getConstructors({ nonPublic: true })
    .find((each) => each.parameterTypes.length === 0);
  if (!found && (!first.isValueType || first.isVoid)) refuse("new", `${first} has no constructor without parameters.`);
  return new NewExpression(first, found ?? null, [], null, true);
}

export function construct(
  constructorInfo: ConstructorInfo,
  args: readonly Expression[],
  members: readonly (DataMember | MethodInfo)[] | null,
): NewExpression {
  const { declaringType, parameterTypes } = requireCallable(
    "new",
    requireInstance<ConstructorInfo>("new", constructorInfo, ConstructorInfo, "a type or a constructor"),
  );
  if (constructorInfo.isStatic) refuse("new", `${constructorInfo} is a type initializer.`);
  const fittedArgs = fittedArguments("new", constructorInfo, parameterTypes, args);
  if (members && members.length !== args.length)
    refuse("new", `there are ${args.length} arguments but ${members.length} members.`);
  const initialised = members?.map((given, index) => {
    const member = requireDataMember("new", given);
    if (member.declaringType !== declaringType || member.isStatic)
      refuse("new", `${member} is not an instance member that ${declaringType} declares.`);
    fitted("new", () => `the argument for ${member}`, typeOfMember(member), present(fittedArgs[index]));
    return member;
  });
  return new NewExpression(declaringType, constructorInfo, fittedArgs, initialised);
}

/** A new array, from its items or from its lengths. */
export class NewArrayExpression extends ExpressionNode {
  readonly kind = "newArray";

  /** @internal */
  constructor(
    readonly nodeType: "NewArrayInit" | "NewArrayBounds",
    readonly type: Type,
    /** The elements, or the length of each dimension. */
    readonly expressions: readonly Expression[],
  ) {
    super();
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(expressions: readonly Expression[]): NewArrayExpression {
    if (sameItems(expressions, this.expressions)) return this;
    return (this.nodeType === "NewArrayInit" ? newArrayInit : newArrayBounds)(
      present(this.type.elementType),
      expressions,
    );
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(mapAll(this.expressions, mapper.node));
  }
}

export function newArrayInit(elementType: Type, ...elements: Params<Expression>): NewArrayExpression {
  const type = requireElementType("newArrayInit", elementType).makeArrayType();
  const items = fromParams(elements).map((node, index) =>
    fitted("newArrayInit", () => `element ${index}`, elementType, node),
  );
  return new NewArrayExpression("NewArrayInit", type, items);
}

export function newArrayBounds(elementType: Type, ...bounds: Params<Expression>): NewArrayExpression {
  const lengths = fromParams(bounds);
  if (lengths.length === 0) refuse("newArrayBounds", "give a length for each dimension.");
  const other = lengths.find((node) => !isInteger(requireReadable("newArrayBounds", node).type));
  if (other) refuse("newArrayBounds", `a length must be an integer, not ${other.type}.`);
  const type = requireElementType("newArrayBounds", elementType).makeArrayType(
    lengths.length > 1 ? lengths.length : undefined,
  );
  return new NewArrayExpression("NewArrayBounds", type, lengths);
}

function requireElementType(factory: string, type: Type): Type {
  return requireType(factory, type).isVoid || type.isByRefLike
    ? refuse(factory, `there are no arrays of ${type}.`)
    : type;
}
