// Each input is past a limit in docs/differences.md, and is given to a process with little memory and time.
import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { execute, root, scratch } from "../harness/dotnet.ts";

const hugeFile = join(scratch(), "Huge.dll");
writeFileSync(hugeFile, "");
truncateSync(hugeFile, 2 ** 30);

const prelude = `
  import { compile, Expression as E, fromJson, IlexError, parseLambda, toJson, Types, TypeUniverse } from "${pathToFileURL(join(root, "dist", "index.js"))}";
  const x = E.parameter(Types.int32, "x");
  const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const doubled = (first) => many(60, () => 0).reduce((tree) => E.add(tree, tree), first);
  const variables = () => many(70000, () => E.variable(Types.int32));`;

test.each([
  ["shared nodes", "compile(E.lambda(doubled(x), x))", "over 4000000 nodes"],
  [
    "shared nodes in JSON",
    "compile(fromJson(toJson(E.lambda(E.quote(E.lambda(doubled(x), x))))))",
    "over 4000000 nodes",
  ],
  ["shared nodes, printed", "String(doubled(x))", "over 4000000 nodes"],
  ["shared nodes, as a debug view", "doubled(x).debugView", "over 4000000 nodes"],
  ["long text", 'parseLambda("1+".repeat(3e6))', "longer than"],
  ["deep brackets", 'parseLambda("(".repeat(1e5))', "500"],
  ["deep statements", 'parseLambda("() => " + "{".repeat(1e5))', "500"],
  ["deep types", 'parseLambda("default(" + "List<".repeat(1e5))', "500"],
  ["deep strings", "parseLambda('$\"{'.repeat(1e5))", "only 50 deep"],
  ["a long chain of members", 'parseLambda(\'""\' + ".Trim()".repeat(1e5))', "500"],
  ["deep JSON", `fromJson('{"format":' + '{"a":'.repeat(1e5) + 1 + "}".repeat(1e5 + 1))`, "expected"],
  [
    "deep bindings",
    `fromJson(toJson(E.new(Types.object)).replace(/}\\s*],\\s*"root"/, '},{"node":"MemberInit","newExpression":0,"bindings":[' + '{"member":0,"bindings":['.repeat(1e5) + "]}".repeat(1e5) + ']}],"root"').replace('"members": []', '"members":[{"kind":"Field","name":"Empty","type":{"name":"System.String","assembly":"System.Runtime"}}]'))`,
    "100 levels",
  ],
  ["a long name", 'parseLambda("(int " + "a".repeat(1e6) + ") => b" + "a".repeat(1e6))', "aaa"],
  [
    "locals in text",
    'compile(parseLambda("() => {" + many(70000, (n) => "var v" + n + " = 1;").join("") + "}"))',
    "6553",
  ],
  ["a deep value", 'E.constant(JSON.parse("[".repeat(1e5) + "]".repeat(1e5)))', "500"],
  [
    "locals",
    "const all = variables(); compile(E.lambda(E.block(all, all.map((each) => E.assign(each, x))), x))",
    "6553",
  ],
  ["parameters", "compile(E.lambda(x, [x, ...variables()]))", "6553"],
  ["strings", 'compile(many(20, (n) => E.lambda(E.constant(n + "x".repeat(1e6)))))', "16 MB"],
  ["a file", `new TypeUniverse({ references: [${JSON.stringify(hugeFile)}] })`, "256 MB"],
])("too much in %s is refused", (_, code, message) => {
  const program = `${prelude} try { ${code}; } catch (error) { console.log(error instanceof IlexError ? error.message.slice(-400) : error.name); }`;
  const output = execute(process.execPath, ["--max-old-space-size=400", "--input-type=module", "--eval", program], {
    timeout: 60_000,
  });
  expect(output).toMatch(new RegExp(message));
});
