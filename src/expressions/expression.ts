import type { MethodInfo } from "../types/members.ts";
import type { Type } from "../types/type.ts";
import type { Maybe } from "./node.ts";
import { baseCall } from "./nodes/base-call.ts";
import { type BinaryExpression, binaryFactories } from "./nodes/binary.ts";
import {
  type BlockExpression,
  block,
  type ConditionalExpression,
  condition,
  ifThen,
  ifThenElse,
} from "./nodes/block.ts";
import { call, type MethodCallExpression } from "./nodes/call.ts";
import { type ConstantExpression, constant, type DefaultExpression, defaultOf, empty, slot } from "./nodes/constant.ts";
import { coroutineFactories } from "./nodes/coroutines.ts";
import { clearDebugInfo, type DebugInfoExpression, debugInfo, symbolDocument } from "./nodes/debug-info.ts";
import { dereference } from "./nodes/dereference.ts";
import { type DynamicExpression, dynamic, makeDynamic } from "./nodes/dynamic.ts";
import type { ExtensionExpression } from "./nodes/extension.ts";
import {
  bind,
  elementInit,
  type ListInitExpression,
  listBind,
  listInit,
  type MemberInitExpression,
  memberBind,
  memberInit,
} from "./nodes/initializers.ts";
import { type GotoExpression, jumpFactories, type LabelExpression, type LoopExpression } from "./nodes/jumps.ts";
import { type InvocationExpression, type LambdaExpression, lambdaFactories } from "./nodes/lambda.ts";
import {
  arrayAccess,
  arrayIndex,
  field,
  type IndexExpression,
  type MemberExpression,
  makeIndex,
  makeMemberAccess,
  property,
  propertyOrField,
} from "./nodes/member.ts";
import { create, type NewArrayExpression, type NewExpression, newArrayBounds, newArrayInit } from "./nodes/new.ts";
import {
  type ParameterExpression,
  parameter,
  type RuntimeVariablesExpression,
  runtimeVariables,
  variable,
} from "./nodes/parameter.ts";
import { reference, referenceAssign } from "./nodes/references.ts";
import { statementFactories } from "./nodes/statements.ts";
import { type SwitchExpression, switchCase, switchOn } from "./nodes/switch.ts";
import { type ThrowExpression, type TryExpression, throwValue, tryFactories } from "./nodes/try.ts";
import {
  makeUnary as makeOtherUnary,
  type TypeBinaryExpression,
  type UnaryExpression,
  type UnaryType,
  unaryFactories,
} from "./nodes/unary.ts";

/** Any node. Both `kind` and `nodeType` tell the members of this union apart. */
export type Expression =
  | BinaryExpression
  | BlockExpression
  | ConditionalExpression
  | ConstantExpression
  | DebugInfoExpression
  | DefaultExpression
  | DynamicExpression
  | ExtensionExpression
  | GotoExpression
  | IndexExpression
  | InvocationExpression
  | LabelExpression
  | LambdaExpression
  | ListInitExpression
  | LoopExpression
  | MemberExpression
  | MemberInitExpression
  | MethodCallExpression
  | NewArrayExpression
  | NewExpression
  | ParameterExpression
  | RuntimeVariablesExpression
  | SwitchExpression
  | ThrowExpression
  | TryExpression
  | TypeBinaryExpression
  | UnaryExpression;

/** The 85 names of .NET's ExpressionType. */
export type ExpressionType = Expression["nodeType"];

export type NodeOfKind<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

/** Only a conversion, TypeAs and Unbox use `type`. */
function makeUnary(
  nodeType: UnaryType,
  operand: Expression,
  type?: Maybe<Type>,
  method?: Maybe<MethodInfo>,
): UnaryExpression;
/** A throw, or without an operand a rethrow, which poses as `type`. */
function makeUnary(nodeType: "Throw", operand: Maybe<Expression>, type?: Maybe<Type>): ThrowExpression;
function makeUnary(
  nodeType: UnaryType | "Throw",
  operand: Maybe<Expression>,
  type?: Maybe<Type>,
  method?: Maybe<MethodInfo>,
): Expression {
  return nodeType === "Throw"
    ? throwValue(operand, type ?? undefined)
    : makeOtherUnary(nodeType, operand as Expression, type, method);
}

/** The factories that have no family to gather them. */
const otherFactories = {
  /** `array[i, j]`, as a place that can be assigned. Each index is an Int32. */
  arrayAccess,
  /** `array[i]`, only to be read. To assign an element, use `arrayAccess`. */
  arrayIndex,
  /** Calls exactly this method or constructor, whatever overrides it. For bodies given to `compileToMethod`. */
  baseCall,
  /** `Member = value`, for `memberInit`. */
  bind,
  /** Statements in order, whose value is the last one's. A type and an array of variables can come first. */
  block,
  /** Calls a method, given as itself or by name. No argument is converted, and none can be left out. */
  call,
  /** Says that the code after it has no source, so that a debugger steps over it. */
  clearDebugInfo,
  /** `test ? ifTrue : ifFalse`. The branches must have one type, unless `type` is given for both to fit. */
  condition,
  /** A fixed value. Without a type, `1` is an Int32, `1.5` a Double and `1n` an Int64. */
  constant,
  /** Says which source text the code after it came from, for `compile` with `debug`. All four count from 1. */
  debugInfo,
  /** `default(T)`: zero, null or an empty struct. */
  default: defaultOf,
  /** The variable that a node of a by-ref type refers to. */
  dereference,
  /**
   * An operation bound at run time. The binder comes from `CSharpBinder`, or is any node that gives a CallSiteBinder.
   */
  dynamic,
  /** One call of a collection's Add method, for `listInit` and `listBind`. */
  elementInit,
  /** A statement that does nothing. */
  empty,
  /** `instance.Field`, which can be assigned too. For a static field the instance is null. */
  field,
  /** An `if` without an `else`. It is void, whatever the type of its branch. */
  ifThen,
  /** An `if` with an `else`. It is void: for a value, use `condition`. */
  ifThenElse,
  /** `Member = { a, b }`, for `memberInit`. It adds to the collection that the member already holds. */
  listBind,
  /** `new T { a, b }`: a new collection, and a call of Add for each item. */
  listInit,
  /** As `dynamic`, with the call site's delegate type stated. Its first parameter is a CallSite. */
  makeDynamic,
  /** An indexer with its arguments, or with a null indexer an array's element. */
  makeIndex,
  /** A field or a property, whichever the member is. For a static one the instance is null. */
  makeMemberAccess,
  /** Any node with one operand, by its node type. */
  makeUnary,
  /** `Member = { Inner = value }`, for `memberInit`. It initialises the object that the member already holds. */
  memberBind,
  /** `new T { A = a }`, with bindings from `bind`, `memberBind` and `listBind`. */
  memberInit,
  /** `new T(...)`. Arguments need a constructor, from `getConstructor`; a type alone takes none. */
  new: create,
  /** `new T[m, n]`: an array of defaults, with a length for each dimension. */
  newArrayBounds,
  /** `new T[] { a, b }`. It takes the type of the elements, not of the array. */
  newArrayInit,
  /** A parameter for a lambda to declare. One of a by-ref type is passed by reference. */
  parameter,
  /** `instance.Property`, or with arguments an indexer. For a static one the instance is null. */
  property,
  /** An instance's property of this name, or else its field. As in .NET, the case of letters does not matter. */
  propertyOrField,
  /** `ref place`, of a variable, a field, an array's element, or what another reference refers to. */
  reference,
  /** `variable = ref place`. A block can declare a by-ref variable if one of its own statements does this. */
  referenceAssign,
  /** An IRuntimeVariables, through which code that runs later can read and write these variables. */
  runtimeVariables,
  /** A constant whose value is any .NET object, given by name when the compiled lambda is bound. */
  slot,
  /** Runs the body of the first case with an equal value, or else the default. Cases do not fall through. */
  switch: switchOn,
  /** A case for `switch`: the body first, and then the values that select it. */
  switchCase,
  /** A source file, for `debugInfo`. Its three optional details are GUIDs, as text. */
  symbolDocument,
  /** A variable for a block to declare. It is the object that counts, and not the name. */
  variable,
} as const;

// An inferred type would be written out member by member, without the comments that other files give them.
/** The factories of System.Linq.Expressions.Expression, with the same arguments and checks. */
export const Expression: typeof binaryFactories &
  typeof unaryFactories &
  typeof lambdaFactories &
  typeof jumpFactories &
  typeof tryFactories &
  typeof statementFactories &
  typeof coroutineFactories &
  typeof otherFactories = {
  ...binaryFactories,
  ...unaryFactories,
  ...lambdaFactories,
  ...jumpFactories,
  ...tryFactories,
  ...statementFactories,
  ...coroutineFactories,
  ...otherFactories,
};
