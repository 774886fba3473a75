import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Expression, OpCodes, Types } from "ilex";
import { expect, test } from "vitest";
import { root, scratch } from "./harness/dotnet.ts";
import { hoversOf } from "./harness/hovers.ts";

const unexplained = (hovers) => hovers.filter(({ isExplained }) => !isExplained).map(({ name }) => name);

test("hovering over any public name of the built package explains it", () => {
  const hovers = hoversOf(join(root, "dist", "index.d.ts"));
  expect(unexplained(hovers)).toEqual([]);

  const seen = new Set(hovers.map(({ name }) => name));
  const members = Object.entries({ Expression, OpCodes, Types }).flatMap(([owner, table]) =>
    Object.keys(table).map((key) => `${owner}.${key}`),
  );
  expect(members.filter((name) => !seen.has(name))).toEqual([]);
});

test("the check finds each kind of name that shows no comment", () => {
  const entry = join(scratch(), "index.d.ts");
  writeFileSync(
    entry,
    `
    /** Explained. */
    declare class Base {
      /** Explained. */
      inherited(): void;
      protected hook(): void;
      private secret;
    }
    /** Explained. */
    export declare class Derived extends Base {
      inherited(): void;
      static make(options: { flag?: boolean }): Promise<Result[]>;
      /** Explained. */
      twice(x: number): void;
      twice(x: string): void;
    }
    interface Result {
      get value(): number;
    }
    /** Explained, but not where a property holds it. */
    declare function factory(): void;
    /** Explained. */
    export declare const factories: { factory: typeof factory };
    /** Explained. */
    export declare const table: { [Name in "row"]: number };
    export type Bare = number;
    export {};`,
  );
  expect(unexplained(hoversOf(entry)).sort()).toEqual([
    "Bare",
    "Base.hook",
    "Derived.make",
    "Derived.make.flag",
    "Derived.twice, overload 2",
    "Result",
    "Result.value",
    "factories.factory",
    "table.row",
  ]);
});
