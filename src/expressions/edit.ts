import { createDraft, current, isDraft, original } from "immer";
import { mapValues } from "../support/collections.ts";
import type { Expression } from "./expression.ts";
import type { Recipe } from "./json/fields.ts";
import { partRecipes, recipeFor } from "./json/recipes.ts";
import { Draftable, ExpressionNode, mapAll, type NodePart } from "./node.ts";
import type { ParameterExpression } from "./nodes/parameter.ts";

/** A node whose fields can be assigned. Types, members, parameters and labels stay themselves. */
export type Draft<T> = T extends ParameterExpression
  ? T
  : T extends Expression | NodePart
    ? { -readonly [Key in keyof T]: Draft<T[Key]> }
    : T extends readonly (infer Item extends Expression | NodePart)[]
      ? Draft<Item>[]
      : T;

/**
 * Changes a tree by assigning to a draft of it. Untouched nodes are shared with the original, and each changed node
 * is made again by its factory, which checks it and works out its type.
 */
export function edit<T extends Expression>(tree: T, change: (draft: Draft<T>) => unknown): T {
  const draft = tree.kind === "parameter" ? tree : createDraft(tree);
  change(draft as Draft<T>);
  return settle(draft) as T;
}

function settle(value: unknown): unknown {
  const before = isDraft(value) ? (original(value) as object) : undefined;
  if (before && current(value) === before) return before;
  if (Array.isArray(value)) return mapAll(before ? [...value] : value, settle);
  if (!(value instanceof Draftable)) return value;
  const given: Record<string, unknown> = { ...value };
  const fields = mapValues(given, settle);
  if (!before && Object.keys(given).every((key) => fields[key] === given[key])) return value;

  // What the draft assigned is stated, even if the factory had worked out the old value.
  const assigned = (...keys: string[]) =>
    keys.some((key) => before && key in fields && fields[key] !== Reflect.get(before, key));
  if (assigned("type", "method", "member", "indexer", "constructorInfo")) fields.inferred = false;
  if (assigned("comparison")) fields.comparisonInferred = false;
  if (assigned("type") && "valueType" in fields) fields.valueType = fields.type;
  return remake(Object.assign(Object.create(Object.getPrototypeOf(value)), fields));
}

function remake(unchecked: Expression | NodePart): unknown {
  if (unchecked.kind === "extension" && !unchecked.storedAs) {
    unchecked.reduceAndCheck();
    return unchecked;
  }
  const isNode = unchecked instanceof ExpressionNode;
  const recipe: Recipe<Expression | NodePart> = isNode ? recipeFor(unchecked) : partRecipes[unchecked.kind];
  return recipe.build(recipe.argumentsOf(unchecked), isNode ? unchecked.nodeType : "");
}
