// What needs no build. test/extended/releases.test.ts runs each release's programs.
import { readdirSync } from "node:fs";
import { fromJson } from "ilex";
import { describe, expect, test } from "vitest";
import { fold } from "../../src/expressions/traversal.ts";
import { textOf } from "../harness/manual.ts";
import { T } from "../harness/oracle.ts";
import { fixtureOf, readFixture, releases } from "./installation.ts";
import { lossesOf } from "./surface.ts";

describe.each(releases)("release %s", (release) => {
  test("docs/api.txt has lost nothing", () => {
    expect(lossesOf(readFixture(release, "api.txt"), textOf("docs/api.txt"))).toEqual([]);
  });

  test("its stored trees open, and have every node type that can be stored", () => {
    const found = new Set(["Extension"]);
    for (const file of readdirSync(fixtureOf(release, "stored")).filter((each) => each.endsWith(".json")))
      fold(fromJson(readFixture(release, `stored/${file}`)), (node) => found.add(node.nodeType));
    const all = T("System.Linq.Expressions.ExpressionType")
      .getFields()
      .filter(({ isLiteral }) => isLiteral);
    expect(all.map(({ name }) => name).filter((name) => !found.has(name))).toEqual([]);
  });
});

describe.each([
  {
    file: "api.txt",
    breaking: [
      ["\n  parseLambdaFile\n", "\n"],
      ["    readonly optimize?: boolean;\n", ""],
      ["readonly optimize?: boolean", "readonly optimize: boolean"],
      ["readonly optimize?: boolean;", "readonly optimize?: boolean;\n    readonly cache: string;"],
      ["function block(type: Type, ...content: BlockContent): BlockExpression;\n", ""],
      ["toJson(tree: Expression)", "toJson(tree: Expression, indent: number)"],
      ["toJson(tree: Expression): string", "toJson(tree: Expression): string | null"],
      ["options?: CompileOptions", "options: CompileOptions"],
      ["lambdas: Lambdas, options?: CompileOptions", "lambdas: Lambdas"],
      [
        "CompileOptions): CompiledAssembly;",
        "More): CompiledAssembly;\ninterface More extends CompileOptions {\n    more: 1;\n}",
      ],
      ["json: string | object", "json: string"],
      ["type Lambdas = LambdaExpression | ", "type Lambdas = "],
      ["class DynamicMethod extends MethodBuilder", "class DynamicMethod"],
      ["    static start(", "    start("],
      ["quote: typeof quote;", "quote: typeof assign;"],
      ["type OpCodeName = keyof typeof definitions", "type OpCodeName = keyof typeof names"],
      ["        readonly pinned?: boolean;\n", ""],
      ["    }): LocalVariable;", "    }): void;"],
      ["    abstract reduce(): Expression;", "    abstract reduce(): Expression;\n    abstract print(): string;"],
    ],
    harmless: [
      ["\n  parseLambdaFile\n", "\n  parseLambdaFile\n  parseMore\n"],
      ["readonly optimize?: boolean;", "readonly optimize?: boolean;\n    readonly cache?: string;"],
      ["readonly optimize?: boolean", 'readonly optimize?: boolean | "size"'],
      ["interface Comparison {", "interface Comparison {\n    readonly verdict: string;"],
      ["toJson(tree: Expression)", "toJson(root: Expression, indent?: number, more?: Map<string, number>)"],
      [
        "CompileOptions): CompiledAssembly;",
        "More): CompiledAssembly;\ninterface More extends CompileOptions {\n    more?: 1;\n}",
      ],
      ["close()", "close(force?: boolean)"],
      ["quote: typeof quote;", "quote: (lambda: Expression) => UnaryExpression;"],
      ["[Name in OpCodeName]", "[Name in keyof typeof definitions]"],
      ["toJson(tree: Expression)", "toJson(tree?: string | Expression | null)"],
      ["type Lambdas = ", "type Lambdas = string | "],
      ["class DotnetHost {", "class DotnetHost implements Closable {"],
      ["    readonly dotnetStack: string;", "    get dotnetStack(): string;"],
    ],
  },
  {
    file: "dotnet-api.txt",
    breaking: [
      ["    Dispose(): System.Void;\n", ""],
      ["    is System.IDisposable;\n", ""],
      ["class Ilex.TreeJson", "class Ilex.Json"],
      ["typeName:", "className:"],
      ["target?:", "target:"],
      [".ctor(): ", ".ctor(options: Ilex.Options): "],
    ],
    harmless: [
      [".ctor(): ", ".ctor(options?: Ilex.Options): "],
      ["    Dispose(): ", "    Clear(): System.Void;\n    Dispose(): "],
    ],
  },
])("the check of $file", ({ file, breaking, harmless }) => {
  const released = readFixture("cc5d3b7", file);
  function lossesAfter(from, to) {
    expect(released).toContain(from);
    return lossesOf(released, released.replace(from, to), { namesCount: file.startsWith("dotnet") });
  }

  test.each(breaking)("fails if %j becomes %j", (from, to) => expect(lossesAfter(from, to)).not.toEqual([]));
  test.each(harmless)("passes if %j becomes %j", (from, to) => expect(lossesAfter(from, to)).toEqual([]));
});
