// The tests' own check of what each pass makes. Each case plants a rewrite that no factory would make.
import { compile, Expression as E, ExtensionExpression, parseLambda, Types } from "ilex";
import { afterEach, expect, test, vi } from "vitest";
import { Optimizer } from "../../src/compiler/optimize/rules.ts";
import { assign, call, choose, test as compare, literal, sequence } from "../../src/compiler/trees/build.ts";
import { T } from "../harness/oracle.ts";
import { int, k, long, string } from "../harness/trees.ts";

afterEach(() => vi.restoreAllMocks());

/** Has a rule's results go through `spoil`. */
function sabotage(name, spoil) {
  const { apply } = Optimizer.prototype;
  vi.spyOn(Optimizer.prototype, "apply").mockImplementation(function (rule, attempt, input) {
    const output = apply.call(this, rule, attempt, input);
    return output && rule === name ? spoil(output) : output;
  });
}

const compiling = (text) => () => compile({ F: parseLambda(text) });

test("an array of strings given to the Concat for characters is caught in the pass that made it", () => {
  const ofCharacters = string.getMethod("Concat", [string]);
  sabotage("mergeConcat", (merged) =>
    merged.arguments.length === 1 ? call(null, ofCharacters, ...merged.arguments) : merged,
  );
  expect(compiling('(string b) => b + "1" + b + "2" + b')).toThrow(
    /^In F, the pass reduce made a bad Call node: .*IEnumerable<System.Char>, not System.String\[\].* fired in it: mergeConcat/,
  );
});

test("a later pass is named for its own fault", () => {
  sabotage("queryLoops", (body) => sequence(body.type, [], [body, k("text")]));
  expect(compiling("(int[] a) => a.Sum(x => x)")).toThrow("the pass query-loops made a bad Block node");
});

test("a rewrite that changes the type of a whole body is caught", () => {
  sabotage("foldIntegers", () => k(3n));
  expect(() => compile(E.lambda(E.add(k(1), k(2))))).toThrow("reduce made a body of type System.Int64");
});

test.each([
  ["Assign", () => assign(E.property(k("a"), "Length"), k(1))],
  ["Conditional", () => choose(k(true), k(1), k(1n))],
  ["Constant", () => literal(1, long)],
  ["Add", () => compare("Add", k(1), k(1))],
  ["Equal", () => compare("Equal", k("1", Types.decimal), k("1", Types.decimal))],
  ["Call", () => call(k(1), string.getMethod("get_Length"))],
  ["Call", () => call(null, T("Models.Refs").getMethod("Run"), E.lambda(k(1), E.parameter(int)), k(1))],
])("a bad %s node is caught", (nodeType, make) => {
  class Planted extends ExtensionExpression {
    type = make().type;
    reduce = make;
  }
  expect(() => compile(E.lambda(new Planted()))).toThrow(`the pass expand made a bad ${nodeType} node`);
});
