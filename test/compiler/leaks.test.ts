// Nothing of one compile may reach the next. test/extended/order.test.ts tries thousands of trees in two orders.
import { copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { compile, Expression as E, parseLambda, TypeUniverse } from "ilex";
import { expect, test, vi } from "vitest";
import { modelsPath, referencePack, scratch } from "../harness/dotnet.ts";
import { T, types } from "../harness/oracle.ts";
import { call, int, k } from "../harness/trees.ts";

test("a generated delegate type is the same whether text or a tree asked for it first", () => {
  const orders = [
    [T("Models.Small"), (text, tree) => [text(), tree()]],
    [T("Models.Wide"), (text, tree) => [tree(), text()]],
  ];
  const declared = orders.map(([type, inOrder]) => {
    const [x, y] = [E.parameter(type.makeByRefType(), "x"), E.parameter(int, "y")];
    const text = () => parseLambda(`(ref ${type} x, int y) => y`, { types, trusted: true });
    const [first, second] = inOrder(text, () => E.lambda(y, x, y));
    expect(first.type).toBe(second.type);
    return first.type.getMethod("Invoke").data.parameters;
  });
  expect(declared[0]).toEqual(declared[1]);
});

test("a target folder is read again when its files change", () => {
  const target = scratch();
  const add = (name) => copyFileSync(join(referencePack, name), join(target, name));
  const compiling = () => compile(E.lambda(call("System.Console", "WriteLine", k(1))), { target });
  add("System.Runtime.dll");
  expect(compiling).toThrow("lacks the type System.Console");
  add("System.Console.dll");
  expect(compiling).not.toThrow();
  rmSync(join(target, "System.Console.dll"));
  expect(compiling).toThrow("lacks the type System.Console");
});

test("compiling does not keep a user's assembly alive", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  function use() {
    const own = new TypeUniverse({ references: [modelsPath] });
    const texts = [
      "(Models.Person[] a) => a.Where(p => p.Age > 1).Select(p => (p.Home, p.Name)).Count(p => p.Home != null)",
      '(Models.Meters? m) => { var f = (ref Models.Counter c) => c.Bump(); return $"{m + m}"; }',
    ];
    compile(texts.map((text) => parseLambda(text, { types: own, trusted: true })));
    // An assembly that lives on must not hold it either.
    const ofTwo = T("System.Linq.Enumerable")
      .getMethods()
      .find(({ name }) => name === "Select");
    ofTwo.makeGenericMethod(T("Models.Person"), own.get("Models.Person"));
    return new WeakRef(own.get("Models.Person").assembly);
  }
  const assembly = use();
  // The tests' check of passes holds the latest tree.
  compile(E.lambda(k(1)));
  // V8 holds what a function has used while it optimises that function in the background.
  await vi.waitFor(() => {
    collect();
    expect(assembly.deref() === undefined).toBe(true);
  }, 10_000);
});
