import { none } from "../support/collections.ts";
import { run, type Steps } from "../support/steps.ts";
import { isPlainObject, TypedValue } from "../types/values/value.ts";
import type { Expression } from "./expression.ts";
import { Draftable, ExpressionNode } from "./node.ts";
import { Slot } from "./nodes/constant.ts";
import { SymbolDocumentInfo } from "./nodes/debug-info.ts";
import { LabelTarget } from "./nodes/jumps.ts";
import { ParameterExpression } from "./nodes/parameter.ts";
import { declaredAround, Environment } from "./scopes.ts";
import { Context, Repeats } from "./sharing.ts";
import { childrenOf } from "./traversal.ts";

/** How a node was made, and what it is called, do not change what it does. */
const ignoredFields = new Set(["inferred", "comparisonInferred", "name"]);

/**
 * Whether two trees have the same nodes, types, members and constants. Declared variables and labels are matched by
 * position, whatever their names; a free variable equals only itself. Extension nodes are compared as they reduce.
 */
export function structurallyEqual(first: Expression, second: Expression): boolean {
  const sides = [new Environment<object>(), new Environment<object>()] as const;
  const labels = [new Map<LabelTarget, LabelTarget>(), new Map<LabelTarget, LabelTarget>()] as const;

  /** Compares all of a node but its children. */
  function sameDetails(a: unknown, b: unknown, isRoot = false): boolean {
    if (a instanceof ParameterExpression) return b instanceof ParameterExpression && a.declaredType === b.declaredType;
    if (a instanceof ExpressionNode && !isRoot) return b instanceof ExpressionNode;
    if (a instanceof LabelTarget && b instanceof LabelTarget) {
      if (!labels[0].has(a) && !labels[1].has(b)) labels[1].set(b, a) && labels[0].set(a, b);
      return a.type === b.type && labels[0].get(a) === b;
    }
    const isData =
      Array.isArray(a) ||
      isPlainObject(a) ||
      [Draftable, TypedValue, Slot, SymbolDocumentInfo].some((Class) => a instanceof Class);
    if (!isData || typeof b !== "object" || b === null) return Object.is(a, b);
    const keys = Object.keys(a as object);
    const matters = (key: string) => !(a instanceof Draftable && ignoredFields.has(key));
    return (
      Object.getPrototypeOf(a) === Object.getPrototypeOf(b) &&
      keys.length === Object.keys(b).length &&
      keys.filter(matters).every((key) => sameDetails(Reflect.get(a as object, key), Reflect.get(b, key)))
    );
  }

  const [repeats, repeatsOfSecond] = [new Repeats("structurallyEqual"), new Repeats("structurallyEqual")];
  const areMatched = (a: ParameterExpression, b: ParameterExpression) =>
    (sides[0].get(a) ?? a) === (sides[1].get(b) ?? b);

  function* same(a: Expression, b: Expression, context: Context<true>): Steps<boolean> {
    if (a.kind === "extension" && !a.isIntrinsic) return yield same(a.reduceAndCheck(), b, context);
    if (b.kind === "extension" && !b.isIntrinsic) return yield same(a, b.reduceAndCheck(), context);
    if (a.kind === "parameter" && b.kind === "parameter") return areMatched(a, b);
    // Only a pair that can come again is worth remembering. One that differs ends the whole comparison.
    const isShared = [repeats.hasSeen(a), repeatsOfSecond.hasSeen(b)].every(Boolean);
    if (isShared) {
      const { results } = context.after(a);
      if (results.has(b)) return true;
      results.set(b, true);
      repeats.count();
    }
    return sameDetails(a, b, true) && (yield sameChildren(a, b, context));
  }

  function* sameChildren(a: Expression, b: Expression, outer: Context<true>): Steps<boolean> {
    let context = outer;
    const [left, right, others] = [declaredAround(a), declaredAround(b), childrenOf(b)];
    let scopes: readonly [readonly ParameterExpression[], readonly ParameterExpression[]] = [none, none];
    const leave = () => sides.forEach((side, index) => void side.leave(scopes[index] ?? none));
    for (const [index, child] of childrenOf(a).entries()) {
      if (left(index) !== scopes[0]) {
        leave();
        scopes = [left(index), right(index)];
        context = outer;
        for (const [position, declared] of scopes[0].entries()) {
          const other = scopes[1][position] ?? declared;
          if (!areMatched(declared, other)) context = context.after(declared).after(other);
        }
        const pairs = scopes[0].map(() => ({}));
        sides.forEach(
          (side, which) => void side.enter(scopes[which] ?? none, (_, position) => pairs[position] ?? pairs),
        );
      }
      if (!(yield same(child, others[index] ?? b, context))) return false;
    }
    leave();
    return true;
  }
  return run(same(first, second, new Context()));
}
