import { present } from "../support/errors.ts";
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
export function childrenOf(node: Expression): Expression[] {
  // The commonest kinds are answered directly, since every pass asks this of every node.
  if (node.kind === "binary" && !node.conversion) return [node.left, node.right];
  if (node.kind === "parameter" || node.kind === "constant") return [];
  if (node.kind === "conditional") return [node.test, node.ifTrue, node.ifFalse];
  if (node.kind === "methodCall") return node.object ? [node.object, ...node.arguments] : [...node.arguments];
  if (node.kind === "lambda") return [node.body];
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

/**
 * Calls `visit` once for each distinct node, children first, with the results for its children.
 * Remembering a result is the costliest part, so a node that `isRemembered` denies is visited each time it is used.
 */
export function fold<T>(
  root: Expression,
  visit: (node: Expression, results: T[]) => T,
  children = childrenOf,
  isRemembered: (node: Expression) => boolean = () => true,
): T {
  const done = new Map<Expression, T>();
  const callers: { node: Expression; children: Expression[]; results: T[] }[] = [];
  for (let top = { node: root, children: children(root), results: [] as T[] }; ; ) {
    const child = top.children[top.results.length];
    if (child && isRemembered(child) && done.has(child)) top.results.push(done.get(child) as T);
    else if (child) {
      callers.push(top);
      top = { node: child, children: children(child), results: [] };
    } else {
      const [result, caller] = [visit(top.node, top.results), callers.pop()];
      if (!caller) return result;
      if (isRemembered(top.node)) done.set(top.node, result);
      caller.results.push(result);
      top = caller;
    }
  }
}

/**
 * Rebuilds a tree from the leaves up: `replace` gets each distinct node after its children have been replaced.
 * Whatever does not change is shared with the original.
 */
export function rewrite(tree: Expression, replace: (node: Expression) => Expression): Expression {
  return fold<Expression>(tree, (node, children) => replace(children.length > 0 ? withChildren(node, children) : node));
}

/** The children that a node has once extension nodes are taken as what they reduce to. */
export function reducedChildrenOf(node: Expression): Expression[] {
  return node.kind === "extension" && !node.isIntrinsic ? [node.reduceAndCheck()] : childrenOf(node);
}
