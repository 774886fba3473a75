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
import { dereference } from "./nodes/dereference.ts";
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

function makeUnary(
  nodeType: UnaryType,
  operand: Expression,
  type?: Maybe<Type>,
  method?: Maybe<MethodInfo>,
): UnaryExpression;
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

/** The factories of System.Linq.Expressions.Expression, with the same arguments and checks. */
export const Expression = {
  ...binaryFactories,
  ...unaryFactories,
  ...lambdaFactories,
  ...jumpFactories,
  ...tryFactories,
  ...statementFactories,
  ...coroutineFactories,
  arrayAccess,
  arrayIndex,
  baseCall,
  bind,
  block,
  call,
  clearDebugInfo,
  condition,
  constant,
  debugInfo,
  default: defaultOf,
  dereference,
  dynamic,
  elementInit,
  empty,
  field,
  ifThen,
  ifThenElse,
  listBind,
  listInit,
  makeDynamic,
  makeIndex,
  makeMemberAccess,
  makeUnary,
  memberBind,
  memberInit,
  new: create,
  newArrayBounds,
  newArrayInit,
  parameter,
  property,
  propertyOrField,
  reference,
  referenceAssign,
  runtimeVariables,
  slot,
  switch: switchOn,
  switchCase,
  symbolDocument,
  variable,
} as const;
