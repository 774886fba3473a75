import { CompileError, compile, Expression as E } from "ilex";
import { expect, test } from "vitest";
import { describeAll } from "../harness/oracle.ts";
import { refused } from "../harness/refused-trees.ts";
import { k } from "../harness/trees.ts";

test.each(refused)("%s is refused with its cause and its path, and by .NET too", async (_, tree, message) => {
  expect(() => compile({ F: tree })).toThrow(CompileError);
  expect(() => compile({ F: tree })).toThrow(message);
  expect((await describeAll([tree], { compile: true }))[0].refusal).toBeTypeOf("string");
});

test("what is not a lambda is refused", () => {
  expect(() => compile({ F: k(1) })).toThrow("Cannot compile F: it is a Constant node, not a lambda.");
  expect(() => compile(k(1))).toThrow("not a lambda");
  expect(() => compile([E.lambda(k(1), "Same"), E.lambda(k(2), "Same")])).toThrow("two lambdas have this name");
});

test("a tree whose shared nodes would expand without bound is refused", () => {
  const doubled = Array.from({ length: 60 }).reduce((node) => E.add(node, node), k(1));
  expect(() => compile([E.lambda(doubled)])).toThrow("a shared node counting each time it is used");
});
