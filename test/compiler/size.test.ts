import { compile, Expression as E, ExpressionVisitor, fromJson, structurallyEqual, substitute, toJson } from "ilex";
import { expect, test } from "vitest";
import { compileVerified, sharedHost, T } from "../harness/oracle.ts";
import { int, k, lambda } from "../harness/trees.ts";

const nest = (count, start, wrap) => Array.from({ length: count }).reduce((node, _, index) => wrap(node, index), start);

test.each([
  ["a chain of 100,000 additions", (a) => nest(100_000, a, (sum) => E.add(sum, k(1))), 100_007],
  [
    "a chain of 100,000 OrElse",
    (a) => nest(100_000, k(false), (any, index) => E.orElse(any, E.equal(a, k(100_000 - index)))),
    true,
  ],
  [
    "a chain of 10,000 lifted additions",
    (a) => nest(10_000, E.convert(a, T("int?")), (sum) => E.add(sum, k(1, T("int?")))),
    10_007,
  ],
  ["2,000 nested blocks", (a) => nest(2000, a, (inner) => E.block([E.variable(int)], inner)), 7],
  [
    "2,000 nested conditionals",
    (a) => nest(2000, a, (inner, index) => E.condition(E.equal(a, k(-1 - index)), k(0), inner)),
    7,
  ],
  ["2,000 nested right operands", (a) => nest(2000, a, (inner) => E.add(k(1), inner)), 2007],
])("%s compiles, runs, prints and survives JSON", async (_, body, expected) => {
  const tree = lambda([int], body);
  const run = await (await sharedHost()).createDelegate(compileVerified([tree]).methods[0]);
  expect(await run(7)).toBe(expected);
  expect(tree.toString()).toMatch(/^a => /);
  expect(tree.debugView.length).toBeGreaterThan(8000);
  expect(structurallyEqual(fromJson(toJson(tree)), tree)).toBe(true);
});

test("a visitor and a substitution take a chain of 100,000", () => {
  const [a, b] = [E.parameter(int, "a"), E.parameter(int, "b")];
  const chain = (first, join) => nest(100_000, first, (sum, index) => join(sum, k(index)));
  const seen = [];
  class Negating extends ExpressionVisitor {
    visitBinary(node) {
      const { left, right } = super.visitBinary(node);
      return E.subtract(left, right);
    }
    visitConstant(node) {
      seen.push(node.value);
      return node;
    }
  }
  const sum = chain(a, E.add);
  expect(structurallyEqual(new Negating().visit(sum), chain(a, E.subtract))).toBe(true);
  expect(seen.length === 100_000 && seen.every((value, index) => value === index)).toBe(true);
  expect(structurallyEqual(substitute(sum, [[a, b]]), chain(b, E.add))).toBe(true);
});

test("a visitor takes 2,000 nested blocks", () => {
  const blocks = nest(2000, k(7), (inner) => E.block(inner));
  expect(new ExpressionVisitor().visit(blocks)).toBe(blocks);
});

test("an assembly of 70,000 methods loads, and its last method runs", async () => {
  const { methods } = compile(Array.from({ length: 70_000 }, (_, index) => lambda([int], (a) => E.add(a, k(index)))));
  const host = await sharedHost();
  for (const index of [0, 64_999, 69_999]) expect(await (await host.createDelegate(methods[index]))(1)).toBe(index + 1);
});

test("the stack's own limit gives a clear error", () => {
  const tooDeep = lambda([int], (a) => nest(70_000, a, (inner) => E.add(a, inner)));
  expect(() => compile({ F: tooDeep })).toThrow("Cannot compile F: A method can keep only 65535 values on its stack");
});
