import { expect, test } from "vitest";
import { mutate, parserNames } from "./mutation.ts";

test.each(parserNames)("damaged %s gets a result or an error of Ilex's own", (name) => {
  const { accepted, refused, faults } = mutate(name, 0, name === "assembly" ? 200 : 1500);
  expect(faults).toEqual([]);
  expect(Math.min(accepted, refused)).toBeGreaterThan(10);
});
