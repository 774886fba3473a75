import Ajv from "ajv";
import fc from "fast-check";
import { Expression as E, fromJson, structurallyEqual, toJson } from "ilex";
import { beforeAll, describe, expect, test } from "vitest";
import schema from "../../schema/tree.schema.json";
import { fold } from "../../src/expressions/traversal.ts";
import { describeAll, T, types } from "../harness/oracle.ts";
import { caseOf, tapes } from "./generator.ts";
import { shrink, startAfresh, verdictsOf } from "./verdict.ts";

const batches = Array.from({ length: 12 }, (_, seed) => fc.sample(tapes, { seed, numRuns: 250 }));
const lambdasOf = (batch) => batch.map((tape) => caseOf(tape).lambda);

function holds(tree, wanted) {
  return fold(tree, (node, inside) => wanted(node) || inside.includes(true));
}

describe("3,000 generated trees", () => {
  test("reach every one of .NET's node types", () => {
    const reached = new Set();
    for (const lambda of lambdasOf(batches.flat())) fold(lambda, (node) => reached.add(node.nodeType));
    const all = T("System.Linq.Expressions.ExpressionType")
      .getFields()
      .filter((field) => field.isLiteral)
      .map(({ name }) => name);
    expect(all).toHaveLength(85);
    expect([...reached].sort()).toEqual(all.sort());
  });

  // The later tests keep the last host.
  describe.each([
    ["when the JIT optimises", true, [0, 1, 2, 3, 4, 5]],
    ["on their first call", false, [6, 7, 8, 9, 10, 11]],
  ])("agree with .NET %s", (_, isHot, seeds) => {
    beforeAll(() => startAfresh({ isHot }));

    test.each(seeds)("seed %i", async (seed) => {
      const options = { optimize: seed % 3 !== 0 };
      const verdicts = await verdictsOf(batches[seed], options);
      const wrong = verdicts.find(({ judge }) => !judge);
      expect(wrong && (await shrink(wrong.tape, options))).toBeUndefined();
      expect(verdicts.filter(({ judge }) => judge === "compile").length).toBeGreaterThan(230);
    });
  });

  test("print as .NET prints them", async () => {
    // .NET calls an object's own ToString, names a generated delegate its own way, and has other extension and dynamic nodes.
    const printsItsOwnWay = (node) =>
      node.kind === "extension" ||
      node.kind === "dynamic" ||
      (node.kind === "constant" && !node.valueType.isShared && !!node.value);
    const bodies = lambdasOf(batches.slice(0, 6).flat()).map(({ body }) => body);
    const trees = bodies.filter(
      (tree) => !holds(tree, (node) => printsItsOwnWay(node) || node.type.definition?.assembly === null),
    );
    expect(trees.length).toBeGreaterThan(700);
    for (const [index, { text, debugView }] of (await describeAll(trees, { print: true })).entries()) {
      expect(trees[index].toString()).toBe(text);
      expect(trees[index].debugView).toBe(debugView.replaceAll("\r\n", "\n"));
    }
  });

  test("survive JSON, which fits the schema", () => {
    const fitsSchema = new Ajv().compile(schema);
    for (const lambda of lambdasOf(batches.slice(0, 2).flat())) {
      const json = toJson(lambda);
      expect(fitsSchema(JSON.parse(json))).toBe(true);
      const read = fromJson(json, { types });
      expect(structurallyEqual(read, lambda)).toBe(true);
      expect(toJson(read)).toBe(json);
    }
    expect(fitsSchema({ ...JSON.parse(toJson(E.constant(1))), nodes: [{ node: "Add", left: 0 }] })).toBe(false);
  });
});
