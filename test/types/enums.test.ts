import { AssemblyBuilder, Expression as E, parseLambda, Types, TypeUniverse, toCSharp } from "ilex";
import { expect, test } from "vitest";
import { boundaryRows } from "../../src/cli/boundary-values.ts";
import { bareText } from "../../src/cli/values.ts";
import { T } from "../harness/oracle.ts";

test("an enum that IL bases on char has numbers for values, and prints by its names", () => {
  const assembly = new AssemblyBuilder("Letters");
  const built = assembly.defineType("Letter", { sealed: true }, T("System.Enum"));
  built.defineField("value__", Types.char);
  built.defineLiteral("First", 65);
  built.defineLiteral("Seven", 55);
  const types = new TypeUniverse({ references: [assembly.build().bytes] });
  const letter = types.get("Letter");
  expect(letter.getField("First").rawConstantValue).toBe("A");

  expect(E.constant("Seven", letter).value).toBe(55);
  expect(parseLambda("() => Letter.Seven", { types }).body.value).toBe(55);
  expect([65, 55, 7].map((value) => `${E.constant(value, letter)}`)).toEqual(["First", "Seven", "7"]);
  expect([65, 7].map((value) => toCSharp(E.constant(value, letter)))).toEqual(["Letter.First", "(Letter)7"]);
  expect([65, 7].map((value) => bareText(value, letter))).toEqual(["First", "7"]);
  expect(boundaryRows([letter])).toEqual([[0], [65], [55]]);
});
