import { ExpressionError } from "../support/errors.ts";
import { run, type Steps } from "../support/steps.ts";
import { draftOf, type Fields, holdsNodes, shallowCopy, stateOf } from "./drafts.ts";
import type { Expression } from "./expression.ts";
import type { Recipe } from "./json/fields.ts";
import { partRecipes, recipeFor } from "./json/recipes.ts";
import { Draftable, ExpressionNode, type NodePart } from "./node.ts";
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
  const draft = draftOf(tree);
  change(draft as Draft<T>);
  return run(settle(draft, new Map())) as T;
}

/** Marks a value whose fields are being settled. */
const unsettled = Symbol();

/** The value without drafts in it. `done` has what is known already, so that a shared node is settled once. */
function* settle(value: unknown, done: Map<unknown, unknown>): Steps<unknown> {
  const state = typeof value === "object" && value !== null ? stateOf(value) : undefined;
  if (!state && !holdsNodes(value)) return value;
  if (done.get(value) === unsettled) throw new ExpressionError("edit: a node cannot be put inside itself.");
  if (done.has(value)) return done.get(value);
  done.set(value, unsettled);
  const before = state?.base ?? (value as Fields);
  const fields = shallowCopy(state?.copy ?? before);
  const keys = Object.keys(fields);
  for (const key of keys) {
    const isUntouched = state?.isOriginal && fields[key] === before[key];
    if (typeof fields[key] === "object" && !isUntouched) fields[key] = yield settle(fields[key], done);
  }
  const isSame = keys.length === Object.keys(before).length && keys.every((key) => Object.is(fields[key], before[key]));
  const result = isSame ? before : fields instanceof Draftable ? restated(fields, state?.base) : fields;
  done.set(value, result);
  return result;
}

function restated(fields: Fields, before: Fields | undefined): unknown {
  // What the draft assigned is stated, even if the factory had worked out the old value.
  const assigned = (...keys: string[]) => keys.some((key) => before && key in fields && fields[key] !== before[key]);
  if (assigned("type", "method", "member", "indexer", "constructorInfo")) fields.inferred = false;
  if (assigned("comparison")) fields.comparisonInferred = false;
  if (assigned("type") && "valueType" in fields) fields.valueType = fields.type;
  return remake(fields as unknown as Expression | NodePart);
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
