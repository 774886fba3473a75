import { Expression as E, ExpressionError, ExpressionVisitor, edit, structurallyEqual, substitute, Types } from "ilex";
import { describe, expect, test } from "vitest";
import { int, k } from "../harness/trees.ts";

const [x, y] = [E.parameter(int, "x"), E.parameter(int, "y")];
const depth = 6000;

function nested(levels, wrap, leaf = x) {
  let tree = leaf;
  for (let level = 0; level < levels; level++) tree = wrap(tree, level);
  return tree;
}

/** 2^60 nodes, counting each use. */
const vast = (leaf) => nested(60, (inner) => E.add(inner, inner), leaf);

class Replacer extends ExpressionVisitor {
  visitParameter(node) {
    return node === x ? y : node;
  }
}

describe.each([
  ["operands", (inner) => E.subtract(k(1), inner), (node) => node.right],
  ["blocks", (inner) => E.block(k(1), inner), (node) => node.expressions[1]],
  ["cases", (inner) => E.switch(k(1), k(2), E.switchCase(inner, k(1))), (node) => node.cases[0].body],
])("a tree of deeply nested %s", (_, wrap, down) => {
  const [tree, expected] = [x, y].map((leaf) => nested(depth, wrap, E.negate(leaf)));

  test("is edited, substituted in, visited and compared", () => {
    const edited = edit(tree, (draft) => {
      nested(depth, down, draft).operand = y;
    });
    const changed = [edited, substitute(tree, [[x, y]]), new Replacer().visit(tree), tree];
    expect(changed.map((each) => structurallyEqual(each, expected))).toEqual([true, true, true, false]);
  });
});

test("a visitor sees a deep tree in the same order as a shallow one", () => {
  const end = E.label(int);
  const wrap = (inner, level) =>
    E.block([y], k(level), E.label(end, E.tryCatch(inner, E.catch(Types.exception, k(-1)))));
  const seen = [];
  const note = (thing) => seen.push(thing.value ?? thing.name) && thing;
  new (class extends ExpressionVisitor {
    visitConstant = note;
    visitParameter = note;
    visitLabelTarget = note;
  })().visit(nested(300, wrap));
  const deep = seen.splice(0);
  // One that overrides `visit` always recurses.
  new (class extends ExpressionVisitor {
    visit(node) {
      return node.kind === "constant" || node.kind === "parameter" ? note(node) : super.visit(node);
    }
    visitLabelTarget = note;
  })().visit(nested(300, wrap));
  expect(deep).toHaveLength(1201);
  expect(deep).toEqual(seen);
});

test("a visitor whose own methods nest too deeply is refused by name, and can be used again", () => {
  class Nesting extends ExpressionVisitor {
    visitUnary(node) {
      return super.visitUnary(node);
    }
  }
  const visitor = new Nesting();
  expect(() => visitor.visit(nested(depth, (inner) => E.negate(inner)))).toThrow(
    /^Nesting: the tree is too deep.*Use rewrite/,
  );
  const shallower = nested(1000, (inner) => E.negate(inner));
  expect(visitor.visit(shallower) === shallower).toBe(true);
});

describe("a heavily shared tree", () => {
  test("is substituted in and compared, and stays shared", () => {
    const replaced = substitute(vast(x), [[x, y]]);
    expect(replaced.left === replaced.right).toBe(true);
    expect([structurallyEqual(replaced, vast(y)), structurallyEqual(replaced, vast(x))]).toEqual([true, false]);
  });

  test("may declare variables at every level", () => {
    const declaring = (variable, leaf) =>
      nested(60, (inner) => E.add(E.block([variable], inner, variable), E.block([variable], inner)), leaf);
    const z = E.parameter(int, "z");
    expect(structurallyEqual(substitute(declaring(y, x), [[x, y]]), declaring(z, y))).toBe(true);
  });

  test("has a shared node mean what it does in each place", () => {
    const shared = E.negate(x);
    const tree = E.block(shared, shared, E.block([x], shared), shared);
    expect(String(substitute(tree, [[x, y]]).expressions.map((each) => each.expressions?.[0] ?? each))).toBe(
      "-y,-y,-x,-y",
    );
    const other = E.block(shared, shared, E.block([y], shared), shared);
    expect([structurallyEqual(tree, other), structurallyEqual(other, tree)]).toEqual([false, false]);
  });

  test("is edited only along the path that is assigned, and can be put in a draft", () => {
    const tree = vast(x);
    const edited = edit(tree, (draft) => {
      draft.left.left = E.add(vast(y), draft.right);
    });
    expect([edited.right === tree.right, edited.left.left.right === tree.right]).toEqual([true, true]);
    expect(tree.left.left === tree.left.right).toBe(true);
  });

  test("is refused by a visitor, which would go through every use", () => {
    expect(() => new Replacer().visit(vast(y))).toThrow("Replacer: the tree has over 4000000 nodes");
  });
});

test("a draft cannot hold itself", () => {
  const loop = (draft) => {
    draft.operand = draft;
  };
  expect(() => edit(E.negate(x), loop)).toThrow(ExpressionError);
});
