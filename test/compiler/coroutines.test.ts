// Awaits, yields and references. test/dotnet/Checks/Coroutines.cs has what needs threads and tasks.
import fc from "fast-check";
import {
  AssemblyBuilder,
  compile,
  compileToMethod,
  Expression as E,
  edit,
  fromJson,
  parseLambda,
  structurallyEqual,
  Types,
  toJson,
  verify,
} from "ilex";
import { describe, expect, test } from "vitest";
import { tapes } from "../fuzz/generator.ts";
import { bodyToPause, paused } from "../fuzz/pausing.ts";
import { verdictsOf } from "../fuzz/verdict.ts";
import { compileVerified, sharedHost, T, types } from "../harness/oracle.ts";
import { int, k } from "../harness/trees.ts";

const Task = T("System.Threading.Tasks.Task");
const numbers = T("System.Collections.Generic.IEnumerable<int>");
const pause = () => E.await(E.call(Task, "Yield", null));
const later = (value) => E.block(pause(), value);
const resultOf = (body) => E.property(E.invoke(E.asyncLambda(body)), "Result");
const run = async (body) => (await (await sharedHost()).createDelegate(compileVerified([E.lambda(body)]).methods[0]))();
const refTo = (type, name = "r") => E.parameter(type.makeByRefType(), name);

test("generated trees do the same with a pause wherever they log", async () => {
  const verdicts = await verdictsOf(fc.sample(tapes, { seed: 5, numRuns: 120 }), { variant: paused }, bodyToPause);
  expect(verdicts.flatMap(({ fault }) => fault ?? [])).toEqual([]);
});

describe("what C# forbids is refused with its path", () => {
  const span = E.variable(T("System.Span<int>"), "span");
  const fromArray = E.convert(E.newArrayInit(int, k(1)), span.type);
  const [x, r, gate] = [E.variable(int, "x"), refTo(int), E.variable(Types.object, "gate")];
  const iterator = (body) => E.iteratorLambda(numbers, body);
  const catching = (body, filter?) => E.tryCatch(E.empty(), E.catch(Types.exception, body, filter));
  const unlock = E.call(T("System.Threading.Monitor"), "Exit", null, gate);

  test.each([
    [E.lambda(pause()), /Lambda0\.body: only an async lambda/],
    [E.asyncLambda(E.invoke(E.lambda(pause()))), /only an async lambda/],
    [E.asyncLambda(catching(E.empty(), later(k(true)))), /handlers\[0\]\.filter.*in a filter/],
    [E.asyncLambda(E.tryFinally(pause(), unlock), gate), /body\.body\.body: an await cannot be in a lock/],
    [E.asyncLambda(pause(), r), /cannot take a System.Int32&/],
    [
      E.asyncLambda(E.block([span], E.assign(span, fromArray), pause(), E.property(span, "Length"))),
      /expressions\[1\]: span .* after/,
    ],
    [E.asyncLambda(E.block([x, r], E.referenceAssign(r, x), pause(), r)), /expressions\[1\]: r .* after/],
    [
      E.asyncLambda(E.property(E.call(fromArray, "Slice", null, later(k(0))), "Length")),
      /body\.expression: .*before a pause/,
    ],
    [E.asyncLambda(E.yieldReturn(k(1))), /only an iterator/],
    [iterator(pause()), /only an async lambda/],
    [iterator(E.yieldReturn(k("a"))), /must be a System.Int32/],
    [iterator(catching(E.yieldReturn(k(1)))), /in a catch block/],
    [iterator(E.tryCatch(E.yieldReturn(k(1)), E.catch(Types.exception, E.empty()))), /a try that has a catch/],
    [iterator(E.tryFinally(E.empty(), E.yieldBreak())), /in a finally block/],
    [E.lambda(E.block(E.asyncLambda(pause()).body)), /cannot be used elsewhere/],
    [E.lambda(E.quote(E.asyncLambda(pause()))), /a quoted lambda cannot hold/],
    [E.lambda(E.reference(x), x), /could refer to one of the lambda's variables/],
    [
      E.lambda(E.block([r], E.referenceAssign(r, x), E.reference(r)), x),
      /could refer to one of the lambda's variables/,
    ],
    [E.lambda(E.dereference(E.block([x], E.reference(x)))), /ends with it/],
    [
      E.lambda(
        E.block(
          [r],
          E.referenceAssign(r, E.field(E.new(T("Models.Box")), "Field")),
          E.block([x], E.referenceAssign(r, x)),
          r,
        ),
      ),
      /would outlive/,
    ],
  ])("%#", (lambda, message) => expect(() => compile(lambda)).toThrow(message));

  test("a span that is done with before a pause is not", async () => {
    const body = E.block([span, x], E.assign(span, fromArray), E.assign(x, E.property(span, "Length")), later(x));
    expect(await run(resultOf(body))).toBe(1);
  });
});

test("the factories check their parts", () => {
  expect(() => E.await(k(1))).toThrow(/no GetAwaiter/);
  expect(() => E.asyncLambda(T("System.Func<int>"), k(1))).toThrow(/not System.Int32/);
  expect(() => E.asyncLambda(T("System.Threading.Tasks.ValueTask<string>"), k(1))).toThrow(/must be System.String/);
  expect(() => E.iteratorLambda(Task, E.empty())).toThrow(/IEnumerable/);
  expect(() => E.awaitUsing(null, k("a"), E.empty())).toThrow(/not asynchronously disposable/);
  expect(() => E.reference(E.property(E.new(T("Models.Box")), "Property"))).toThrow(/no address/);
  expect(() => E.block([refTo(int)], E.empty())).toThrow(/referenceAssign/);
});

test("JSON, edit and the printers know the nodes, and compare says that Compile does not", async () => {
  const [item, r] = [E.variable(int, "item"), refTo(int)];
  const inner = E.iteratorLambda(
    T("System.Collections.Generic.IAsyncEnumerable<int>"),
    E.block(E.yieldReturn(later(k(4))), E.yieldBreak()),
  );
  const total = E.variable(int, "total");
  const add = E.block([r], E.referenceAssign(r, total), E.addAssign(E.dereference(E.reference(r)), item));
  const tree = E.lambda(resultOf(E.block([total], E.awaitForEach(item, E.invoke(inner), add), total)));
  const read = fromJson(toJson(tree), { types });
  expect([JSON.parse(toJson(tree)).version, JSON.parse(toJson(k(1))).version, structurallyEqual(read, tree)]).toEqual([
    2,
    1,
    true,
  ]);
  expect(await run(read.body)).toBe(4);
  expect(String(E.asyncLambda(pause()))).toBe("() => Coroutine(Await(Yield()))");
  expect(inner.debugView).toMatch(/\.Coroutine.*\.Yield.*\.Await/s);
  const edited = edit(pause(), (draft) => {
    draft.operand = E.call(Task, "FromResult", [int], k(1));
  });
  expect(edited.type).toBe(int);
  await expect((await sharedHost()).compare(tree)).rejects.toThrow(/Expression.Compile cannot take a tree that/);
});

test("a lambda returns by reference, and a by-ref variable can be pointed elsewhere", async () => {
  const [array, r, which] = [E.variable(T("int[]")), refTo(int), E.parameter(Types.boolean)];
  const element = (index) => E.arrayAccess(array, k(index));
  const pick = E.lambda(E.condition(which, E.reference(element(0)), E.reference(element(1))), which);
  const held = E.variable(pick.type);
  const body = E.block(
    [array, held, r],
    E.assign(array, E.newArrayInit(int, k(1), k(2), k(3))),
    E.assign(held, pick),
    E.referenceAssign(r, E.dereference(E.invoke(held, k(false)))),
    E.addAssign(r, k(10)),
    E.referenceAssign(r, element(2)),
    E.assign(E.dereference(E.invoke(pick, k(true))), E.preIncrementAssign(r)),
    array,
  );
  expect(await run(body)).toEqual([4, 12, 4]);
});

test("an async iterator reaches JavaScript as its items, or as its exception", async () => {
  const host = await sharedHost();
  const iterator = "async IAsyncEnumerable<int> F() { await Task.Yield(); yield return 1; yield return 6 / n; }";
  const returning = (value) =>
    host.compile(parseLambda(`(int n) => { return ${value}; ${iterator} }`, { trusted: true }));
  const plain = await returning("F()");
  expect(await plain(2)).toEqual([1, 3]);
  await expect(plain(0)).rejects.toThrow("divide by zero");
  expect(await (await returning("new { Items = F().Select(x => -x) }"))(3)).toEqual({ Items: [-1, -2] });
});

test("a generic method can await and yield", async () => {
  const assembly = new AssemblyBuilder("Generic");
  const type = assembly.defineType("Maker");
  const define = (name, lambdaOf) => {
    const method = type.defineMethod(name, { static: true });
    compileToMethod(lambdaOf(E.parameter(method.defineGenericParameters("T")[0], "value")), method);
    return method.makeGenericMethod(Types.string);
  };
  const sequenceOf = (value, name) => T(`System.Collections.Generic.${name}<>`).makeGenericType(value.type);
  const twice = (value) => E.block(E.yieldReturn(value), E.yieldReturn(E.invoke(E.block(E.lambda(value)))));
  const plain = define("Twice", (value) => E.iteratorLambda(sequenceOf(value, "IEnumerable"), twice(value), [value]));
  const slow = define("Slowly", (value) =>
    E.iteratorLambda(sequenceOf(value, "IAsyncEnumerable"), later(twice(value)), [value]),
  );
  const echo = define("Echo", (value) => E.asyncLambda(later(value), value));
  const [text, item] = [E.variable(Types.string), E.variable(Types.string)];
  const append = E.assign(text, E.call(Types.string.getMethod("Concat", [Types.string, Types.string]), text, item));
  const body = E.block(
    [text],
    E.forEach(item, E.call(plain, k("a")), append),
    E.awaitForEach(item, E.call(slow, E.await(E.call(echo, k("b")))), append),
    text,
  );
  const all = type.defineMethod("All", { static: true });
  compileToMethod(E.lambda(resultOf(body)), all);
  expect(verify(assembly.build(), { strict: true }).errors).toEqual([]);
  expect(await (await sharedHost()).invoke(all)).toBe("aabb");
});

test("a stack trace gives the line that threw after an await", async () => {
  const line = (number) => E.debugInfo(E.symbolDocument("rules.txt"), number, 1, number, 2);
  const body = E.block(line(3), pause(), line(7), E.throw(E.new(Types.exception)), line(9), k(1));
  const lambda = E.lambda(E.call(E.call(E.invoke(E.asyncLambda(body)), "GetAwaiter", null), "GetResult", null));
  const fn = await (await sharedHost()).createDelegate(compile(lambda, { debug: true }).methods[0]);
  const error = await fn().catch((thrown) => thrown);
  expect(error.dotnetStack).toMatch(/rules\.txt:line 7/);
});

test.each(["net472", "netstandard2.0"])("%s has tasks and iterators, and is told what it lacks", (target) => {
  const guarded = (body) => E.tryFinally(body, E.call(T("System.GC"), "KeepAlive", null, k("a")));
  compileVerified(
    [E.asyncLambda(E.tryFinally(later(k(1)), pause())), E.iteratorLambda(numbers, guarded(E.yieldReturn(k(1))))],
    { target },
  );
  expect(() => compile(E.asyncLambda(T("System.Threading.Tasks.ValueTask"), pause()), { target })).toThrow(
    /lacks the type .*ValueTask/,
  );
});
