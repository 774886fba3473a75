import type { MethodInfo } from "../../types/members.ts";
import type { Expression } from "../expression.ts";
import {
  type AwaitExpression,
  awaitValue,
  type CoroutineExpression,
  coroutine,
  type YieldExpression,
  yieldBreak,
  yieldReturn,
} from "../nodes/coroutines.ts";
import { type DereferenceExpression, dereference } from "../nodes/dereference.ts";
import {
  type ReferenceAssignExpression,
  type ReferenceExpression,
  reference,
  referenceAssign,
} from "../nodes/references.ts";
import { type ForEachExpression, statementFactories, type UsingExpression } from "../nodes/statements.ts";
import { itself, node, optional, type Recipe, recipe, row, target, variable } from "./fields.ts";

// The nodes of version 2, which System.Linq.Expressions lacks. host/Ilex/Nodes is the other side.

/** By the name that a record gives, which is the node's `storedAs`. */
export const extensionRecipes: Readonly<Record<string, Recipe<Expression>>> = {
  Coroutine: recipe(
    { type: row("types"), body: node, cancellation: optional(node) },
    itself<CoroutineExpression>,
    (f) => coroutine(f.type, f.body, f.cancellation),
  ),
  Await: recipe(
    { operand: node, method: optional(row<"members", MethodInfo>("members")) },
    itself<AwaitExpression>,
    (f) => awaitValue(f.operand, f.method),
  ),
  Yield: recipe({ value: optional(node) }, itself<YieldExpression>, (f) =>
    f.value ? yieldReturn(f.value) : yieldBreak(),
  ),
  Reference: recipe({ place: node }, itself<ReferenceExpression>, (f) => reference(f.place)),
  ReferenceAssign: recipe({ variable, place: node }, itself<ReferenceAssignExpression>, (f) =>
    referenceAssign(f.variable, f.place),
  ),
  Dereference: recipe({ reference: node }, itself<DereferenceExpression>, (f) => dereference(f.reference)),
  // Only the .NET library writes these two, since it cannot reduce them.
  AwaitForEach: recipe(
    { variable, collection: node, body: node, breakLabel: optional(target), continueLabel: optional(target) },
    itself<ForEachExpression>,
    (f) => statementFactories.awaitForEach(f.variable, f.collection, f.body, f),
  ),
  AwaitUsing: recipe({ variable: optional(variable), resource: node, body: node }, itself<UsingExpression>, (f) =>
    statementFactories.awaitUsing(f.variable, f.resource, f.body),
  ),
};
