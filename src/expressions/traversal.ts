import { none } from "../support/collections.ts";
import { present } from "../support/errors.ts";
import { LongList } from "../support/long-list.ts";
import type { Expression } from "./expression.ts";
import type { ChildMapper, NodePart } from "./node.ts";

// Walks that keep a stack of their own, so they take trees of any depth.

/** A node that appears twice is compiled and printed twice, so a small tree with shared nodes can be vast. */
export const largestTree = 4_000_000;

const same = <T>(thing: T): T => thing;

/** A mapper that leaves alone whatever it is not told about. */
export function mapperOf({
  node = same,
  variable = same,
  label = same,
}: Partial<Omit<ChildMapper, "part">>): ChildMapper {
  const mapper: ChildMapper = {
    node,
    variable,
    label,
    part: <Part extends NodePart>(part: Part) => part.mapChildren(mapper) as Part,
  };
  return mapper;
}

/** The nodes directly under a node, in the order of evaluation. A variable's declaration is not one. */
export function childrenOf(node: Expression): readonly Expression[] {
  // The commonest kinds are answered directly, since every pass asks this of every node.
  switch (node.kind) {
    case "parameter":
    case "constant":
    case "default":
      return none;
    case "binary":
      return node.conversion ? [node.left, node.right, node.conversion] : [node.left, node.right];
    case "methodCall":
      return node.object ? [node.object, ...node.arguments] : node.arguments;
    case "conditional":
      return [node.test, node.ifTrue, node.ifFalse];
    case "unary":
      return [node.operand];
    case "member":
      return node.expression ? [node.expression] : none;
    case "block":
      return node.expressions;
    case "lambda":
    case "loop":
      return [node.body];
    case "new":
      return node.arguments;
    case "goto":
      return node.value ? [node.value] : none;
    case "label":
      return node.defaultValue ? [node.defaultValue] : none;
    default:
      return mappedChildrenOf(node);
  }
}

function mappedChildrenOf(node: Expression): Expression[] {
  const children: Expression[] = [];
  node.mapChildren(
    mapperOf({
      node(child) {
        children.push(child);
        return child;
      },
    }),
  );
  return children;
}

/** The node with other children, given in the order of `childrenOf`. */
export function withChildren(
  node: Expression,
  children: readonly Expression[],
  others: Partial<Pick<ChildMapper, "variable" | "label">> = {},
): Expression {
  let next = 0;
  return node.mapChildren(mapperOf({ ...others, node: () => present(children[next++]) }));
}

/** A node to visit, or something to do between nodes. */
export type Step = Expression | (() => void);

/** Visits each node each time it is used, parents first. `visit` returns what to do inside the node, in order. */
export function walk(root: Expression, visit: (node: Expression) => readonly Step[]): void {
  const pending = new LongList<Step>();
  for (let step: Step | undefined = root; step; step = pending.pop()) {
    if (typeof step === "function") step();
    else pushReversed(pending, visit(step));
  }
}

function pushReversed<T>(stack: LongList<T>, items: readonly T[]): void {
  for (let index = items.length - 1; index >= 0; index--) stack.push(items[index] as T);
}

/**
 * Calls `visit` once for each distinct node, children first, with the results for its children.
 * Remembering the results is the costliest part. Without it, a node is visited each time it is used.
 */
export function fold<T>(
  root: Expression,
  visit: (node: Expression, results: readonly T[]) => T,
  children = childrenOf,
  remembers = true,
): T {
  const done = remembers ? new Map<Expression, T>() : undefined;
  // A number stands on a node whose children are done, and counts them.
  const pending = new LongList<Expression | number>();
  const results: T[] = [];
  for (let next: Expression | number | undefined = root; next !== undefined; next = pending.pop()) {
    let node: Expression;
    let ready: readonly T[] = none;
    if (typeof next === "number") {
      node = pending.pop() as Expression;
      ready = popMany(results, next);
    } else if (done?.has(next)) {
      results.push(done.get(next) as T);
      continue;
    } else {
      node = next;
      const below = children(node);
      if (below.length > 0) {
        pending.push(node);
        pending.push(below.length);
        pushReversed(pending, below);
        continue;
      }
    }
    const result = visit(node, ready);
    done?.set(node, result);
    results.push(result);
  }
  return results[0] as T;
}

function popMany<T>(stack: T[], count: number): T[] {
  const items = new Array<T>(count);
  for (let index = count - 1; index >= 0; index--) items[index] = stack.pop() as T;
  return items;
}

/** Whether any node of a tree passes the test, the root included. */
export function someNode(tree: Expression, test: (node: Expression) => boolean, children = childrenOf): boolean {
  return fold<boolean>(tree, (node, inside) => inside.includes(true) || test(node), children);
}

/**
 * Rebuilds a tree from the leaves up: `replace` gets each distinct node after its children have been replaced.
 * Whatever does not change is shared with the original.
 */
export function rewrite(tree: Expression, replace: (node: Expression) => Expression): Expression {
  return fold<Expression>(tree, (node, children) => replace(children.length > 0 ? withChildren(node, children) : node));
}

/** The children that a node has once extension nodes are taken as what they reduce to. */
export function reducedChildrenOf(node: Expression): readonly Expression[] {
  return node.kind === "extension" && !node.isIntrinsic ? [node.reduceAndCheck()] : childrenOf(node);
}
