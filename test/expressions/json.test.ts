import { readFileSync } from "node:fs";
import { Expression as E, FormatError, fromJson, parseLambda, structurallyEqual, Types, toJson, typed } from "ilex";
import { expect, test } from "vitest";
import schema from "../../schema/tree.schema.json";
import { treeSchema } from "../../src/expressions/json/tree-json.ts";
import { results, T, types } from "../harness/oracle.ts";
import { int, k, lambda, object, tuple } from "../harness/trees.ts";

test("the schema that ships is current (npx tsx scripts/write-schema.ts)", () => {
  expect(schema).toEqual(treeSchema());
});

test("a tree stored in version 1 still opens and runs", async () => {
  const stored = fromJson(readFileSync(new URL("../fixtures/tree-v1.json", import.meta.url), "utf8"), { types });
  expect(await results(stored, [[{ Name: "Ada", Tags: ["a", "bc"] }]])).toEqual([
    ["ADA", 3, "1.50", -(2n ** 63n), -0, "\ud800"],
  ]);
});

test("values are exact, with no lone surrogate for other parsers to refuse", () => {
  const constants = tuple(
    k(2n ** 64n - 1n),
    k(Number.NaN),
    k(-0),
    k("a\ud800"),
    k("-0.00", Types.decimal),
    k([typed(1, Types.byte), null], T("object[]")),
    k(int),
    k({ Age: 3 }, T("Models.Person")),
    E.slot(object, "s"),
  );
  const json = toJson(constants);
  expect(json).not.toContain("\\ud800");
  expect(structurallyEqual(fromJson(json, { types }), constants)).toBe(true);
});

test("shared nodes and the identity of parameters survive", () => {
  const [a, twin] = [E.parameter(int, "a"), E.parameter(int, "a")];
  const sum = E.add(a, twin);
  const { body, parameters } = fromJson(JSON.parse(toJson(E.lambda(E.multiply(sum, sum), twin, a))));
  expect(body.left).toBe(body.right);
  expect([
    body.left.left === parameters[1],
    body.left.right === parameters[0],
    parameters[0] === parameters[1],
  ]).toEqual([true, true, false]);
});

test.each([
  [() => "{", "at the document"],
  [() => ({ nodes: [] }), 'expected "format": "ilex-tree"'],
  [(json) => ({ ...json, version: 3 }), "a later one needs a later Ilex"],
  [(json) => ({ ...json, root: 9 }), "at root: expected the index of an earlier row of nodes, but found 9."],
  [
    (json) => ({ ...json, nodes: json.nodes.with(1, { node: "Add", left: 0, right: 1 }) }),
    "at nodes[1]: expected the index of an earlier row",
  ],
  [(json) => ({ ...json, nodes: json.nodes.with(1, { node: "Ad", left: 0, right: 0 }) }), "Did you mean Add"],
  [
    (json) => ({ ...json, nodes: json.nodes.with(1, { node: "Add", left: 0, right: 0, metod: 0 }) }),
    "only the keys left, right",
  ],
  [
    (json) => ({ ...json, nodes: json.nodes.with(1, { node: "AndAlso", left: 0, right: 0 }) }),
    "at nodes[1]: Expression.andAlso: no operator &&",
  ],
  [
    (json) => ({ ...json, types: [{ name: "Models.Person", assembly: "Models" }] }),
    "at types[0]: There is no type Models.Person. Add its assembly, Models, to the references.",
  ],
])("a fault is located: %#", (spoil, message) => {
  const read = () => fromJson(spoil(JSON.parse(toJson(lambda([int], (a) => E.add(a, a))))));
  expect(read).toThrow(FormatError);
  expect(read).toThrow(message);
});

test.each([
  ['{\n  "nodes": [1, oops]\n}', "line 2, column 16"],
  ['{"a": 1,\r\n}', "line 2, column 1"],
  ['{"a": tru }', "line 1, column 10"],
  ['{"a": "b\\x"}', "line 1, column 10"],
  ['{"a": [', "line 1, column 8"],
  ["{} {}", "line 1, column 4"],
])("a fault of syntax has its place: %j", (text, place) => {
  expect(() => fromJson(text)).toThrow(`${place}: `);
});

test("a constant that names an anonymous type needs version 2, and a key of that name does not", () => {
  const versionOf = (tree) => JSON.parse(toJson(tree)).version;
  expect(versionOf(E.constant(parseLambda("() => new { A = 1 }").returnType))).toBe(2);
  expect(versionOf(E.constant({ anonymous: 1 }, T("System.Collections.Generic.Dictionary<string, int>")))).toBe(1);
});
