import { fromParams, type Params, sameItems } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { didYouMean } from "../../support/near-matches.ts";
import { FieldInfo, MethodInfo, PropertyInfo } from "../../types/members.ts";
import { Type } from "../../types/type.ts";
import { Types } from "../../types/well-known.ts";
import { fits, fittedArguments, membersNamed, requireReceiver } from "../arguments.ts";
import { describe, refuse, requireClosed, requireInstance, requireReadable } from "../checks.ts";
import type { Expression } from "../expression.ts";
import { type ChildMapper, ExpressionNode, type Maybe, mapAll } from "../node.ts";
import { type BinaryExpression, elementAt } from "./binary.ts";
import { type MethodCallExpression, makeCall } from "./call.ts";

export type DataMember = FieldInfo | PropertyInfo;

export function typeOfMember(member: DataMember): Type {
  return member.memberType === "Field" ? member.fieldType : member.propertyType;
}

/** A field, or a property without arguments. */
export class MemberExpression extends ExpressionNode {
  readonly kind = "member";
  readonly nodeType = "MemberAccess";
  readonly type: Type;

  /** @internal */
  constructor(
    /** Null for a static member. */
    readonly expression: Expression | null,
    /** The field or the property. Its `memberType` tells which. */
    readonly member: DataMember,
    /** Whether the factory found the member by its name. */
    readonly inferred: boolean = false,
  ) {
    super();
    this.type = typeOfMember(member);
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(expression: Expression | null): MemberExpression {
    return expression === this.expression ? this : makeMemberAccess(expression, this.member);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(this.expression && mapper.node(this.expression));
  }
}

export function makeMemberAccess(expression: Maybe<Expression>, member: DataMember): MemberExpression {
  return access("makeMemberAccess", expression ?? null, member, false);
}

export function access(
  factory: string,
  expression: Expression | null,
  member: DataMember,
  inferred: boolean,
): MemberExpression {
  requireReceiver(factory, requireDataMember(factory, member), expression);
  if (member.memberType === "Property" && member.parameterTypes.length > 0)
    refuse(factory, `${member} is an indexer, so it needs arguments.`);
  return new MemberExpression(expression, member, inferred);
}

/** A property may be given as one of its accessors. */
export function requireDataMember(factory: string, member: DataMember | MethodInfo): DataMember {
  const found =
    member instanceof MethodInfo
      ? member.declaringType.declared.properties.find((each) => each.getMethod === member || each.setMethod === member)
      : member;
  if (!(found instanceof FieldInfo || found instanceof PropertyInfo))
    return refuse(factory, `expected a field or a property, but got ${describe(member)}.`);
  requireClosed(factory, found.declaringType);
  return found;
}

function accessByName(
  factory: string,
  kinds: readonly ("fields" | "properties")[],
  expression: Expression | null,
  type: Type,
  name: string,
): MemberExpression {
  const needsInstance = factory === "propertyOrField";
  const found = kinds.map((kind) => membersNamed(type, kind, name, (member) => !(needsInstance && member.isStatic)));
  const [member, other] = found.find((members) => members[0]?.isPublic) ?? found.flat();
  if (other) refuse(factory, `${name} could mean ${member} or ${other}. Pass the member itself.`);
  if (member) return access(factory, expression, member, true);
  const members = [...type.getFields(), ...type.getProperties()];
  const namesake = members.find((each) => each.name === name);
  const hint = namesake
    ? ` Pass the ${namesake.memberType.toLowerCase()} ${namesake} itself to Expression.makeMemberAccess.`
    : didYouMean(
        name,
        members.map((each) => each.name),
      );
  return refuse(factory, `${type} has no ${factory.replace("OrField", " or field")} ${name}.${hint}`);
}

function accessAny(
  factory: "field" | "property",
  expression: Expression | null,
  member: unknown,
  name: unknown,
): MemberExpression {
  const kinds = [factory === "field" ? "fields" : "properties"] as const;
  if (member instanceof Type) return accessByName(factory, kinds, expression, member, String(name));
  if (typeof member !== "string")
    return access(factory, expression, requireDataMember(factory, member as DataMember), false);
  if (!expression) refuse(factory, "a static member needs its type before its name.");
  return accessByName(factory, kinds, expression, requireReadable(factory, expression).type, member);
}

/** A field, or the instance's field of that name. For a static field the instance is null. */
export function field(expression: Maybe<Expression>, field: FieldInfo | string): MemberExpression;
/** The field that this type has by that name. For a static field the instance is null. */
export function field(expression: Maybe<Expression>, type: Type, name: string): MemberExpression;
export function field(expression: Maybe<Expression>, member: unknown, name?: string): MemberExpression {
  return accessAny("field", expression ?? null, member, name);
}

/** A property, given as itself, as an accessor or by name. For a static one the instance is null. */
export function property(expression: Maybe<Expression>, property: PropertyInfo | MethodInfo | string): MemberExpression;
/** The property that this type has by that name. For a static one the instance is null. */
export function property(expression: Maybe<Expression>, type: Type, name: string): MemberExpression;
/** An indexer with its arguments. It is named `Item` unless its type says otherwise. */
export function property(
  instance: Maybe<Expression>,
  indexer: PropertyInfo | string,
  ...args: Params<Expression>
): IndexExpression;
export function property(
  expression: Maybe<Expression>,
  member: unknown,
  ...rest: unknown[]
): MemberExpression | IndexExpression {
  if (member instanceof Type || rest.length === 0) return accessAny("property", expression ?? null, member, rest[0]);
  const args = fromParams(rest as Expression[]);
  if (typeof member !== "string") return indexWith(expression ?? null, member as PropertyInfo, args, false);
  const { type } = requireReadable("property", expression as Expression);
  const accepts = ({ parameterTypes }: PropertyInfo) =>
    parameterTypes.length === args.length &&
    args.every((node, index) => fits(present(parameterTypes[index]), requireReadable("property", node)));
  const [indexer, other] = membersNamed(type, "properties", member, accepts);
  if (!indexer || other)
    refuse(
      "property",
      `${type} has ${other ? "more than one" : "no"} indexer ${member}[${args.map((node) => node.type).join(", ")}].`,
    );
  return indexWith(expression ?? null, indexer, args, true);
}

export function propertyOrField(expression: Expression, name: string): MemberExpression {
  return accessByName(
    "propertyOrField",
    ["properties", "fields"],
    expression,
    requireReadable("propertyOrField", expression).type,
    name,
  );
}

/** An array's element or an indexer, as a place that can be assigned. */
export class IndexExpression extends ExpressionNode {
  readonly kind = "index";
  readonly nodeType = "Index";
  /** The indexes. */
  readonly arguments: readonly Expression[];

  /** @internal */
  constructor(
    /** The array, or the indexer's instance; null for a static indexer. */
    readonly object: Expression | null,
    /** Null for an array. */
    readonly indexer: PropertyInfo | null,
    args: readonly Expression[],
    readonly type: Type,
    /** Whether the factory found the indexer by its name. */
    readonly inferred: boolean = false,
  ) {
    super();
    this.arguments = args;
  }

  /** As in .NET: this node if nothing differs, and otherwise a new one, checked by its factory. */
  update(object: Expression | null, args: readonly Expression[]): IndexExpression {
    return object === this.object && sameItems(args, this.arguments) ? this : makeIndex(object, this.indexer, args);
  }

  mapChildren(mapper: ChildMapper): Expression {
    return this.update(this.object && mapper.node(this.object), mapAll(this.arguments, mapper.node));
  }
}

export function makeIndex(
  instance: Maybe<Expression>,
  indexer: Maybe<PropertyInfo>,
  args: readonly Expression[],
): IndexExpression {
  return indexer ? indexWith(instance ?? null, indexer, args, false) : arrayAccess(instance as Expression, args);
}

export function indexWith(
  instance: Expression | null,
  indexer: PropertyInfo,
  args: readonly Expression[],
  inferred: boolean,
): IndexExpression {
  const { propertyType, parameterTypes, declaringType } = requireInstance<PropertyInfo>(
    "property",
    indexer,
    PropertyInfo,
    "an indexer",
  );
  if ([propertyType, ...parameterTypes].some((type) => type.isByRef))
    refuse("property", `${indexer} takes or returns a reference. Call its getter instead.`);
  requireClosed("property", declaringType);
  requireReceiver("property", indexer, instance);
  return new IndexExpression(
    instance,
    indexer,
    fittedArguments("property", indexer, parameterTypes, args),
    propertyType,
    inferred,
  );
}

export function arrayAccess(array: Expression, ...indexes: Params<Expression>): IndexExpression {
  return new IndexExpression(
    array,
    null,
    arrayIndexes("arrayAccess", array, fromParams(indexes)),
    present(array.type.elementType),
  );
}

/** Reads an element of an array of one dimension. */
export function arrayIndex(array: Expression, index: Expression): BinaryExpression;
/** As in .NET, a list of indexes makes a call to the array's Get method. */
export function arrayIndex(array: Expression, ...indexes: Params<Expression>): MethodCallExpression;
export function arrayIndex(array: Expression, ...indexes: Params<Expression>): BinaryExpression | MethodCallExpression {
  const [first] = indexes;
  if (indexes.length === 1 && !Array.isArray(first)) return elementAt(array, first as Expression);
  const args = arrayIndexes("arrayIndex", array, fromParams(indexes));
  return makeCall(array, array.type.getMethod("Get"), args);
}

function arrayIndexes(factory: string, array: Expression, indexes: readonly Expression[]): readonly Expression[] {
  const { type } = requireReadable(factory, array);
  if (!type.isArray) refuse(factory, `${type} is not an array. For an indexer, use Expression.property.`);
  return fittedArguments(factory, type, new Array(type.arrayRank).fill(Types.int32), indexes);
}
