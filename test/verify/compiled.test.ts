// What Ilex compiles is checked before it is written.
import { join } from "node:path";
import { AssemblyBuilder, compile, compileToMethod, Expression as E, Types, VerificationError, verify } from "ilex";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { call as uncheckedCall } from "../../src/compiler/trees/build.ts";
import { installObserver, observer } from "../../src/compiler/unit/observer.ts";
import { execute, modelsPath, root, scratch } from "../harness/dotnet.ts";
import { results, sharedHost, T } from "../harness/oracle.ts";
import { int, k, lambda, string } from "../harness/trees.ts";

/** What a faulty rule once made of a concatenation: a string[] where an IEnumerable<char> belongs. */
const confusion = (text) =>
  uncheckedCall(null, string.getMethod("Concat", null, { typeArguments: [Types.char] }), E.newArrayInit(string, text));
const confused = lambda([string], confusion);
const blame =
  /^This is a bug in Ilex.*\nInvalid IL in .* at IL_\w+: .*IEnumerable<System.Char>.*found System.String\[\]/;

describe("a fault in the compiler's output", () => {
  // The tests' own check of each pass would find it first. Users have only the verifier.
  const passCheck = observer;
  beforeAll(() => installObserver(undefined));
  afterAll(() => installObserver(passCheck));

  test("stops compile, in a method or in its helper", () => {
    expect(() => compile(confused)).toThrow(VerificationError);
    expect(() => compile(confused)).toThrow(blame);
    expect(() => compile(lambda([string], (text) => E.lambda(confusion(text))))).toThrow(blame);
  });

  test("stops the assembly that compileToMethod wrote into", () => {
    const method = new AssemblyBuilder("Faulty").defineType("C").defineMethod("M", { static: true });
    compileToMethod(confused, method);
    expect(() => method.declaringType.assembly.build()).toThrow(blame);
  });

  test("is written if verify is false, and then only --strict finds it", () => {
    const path = join(scratch(), "Faulty.dll");
    compile(confused, { verify: false }).save(path);
    const ilex = (...flags) => execute(process.execPath, [join(root, "dist", "ilex.cjs"), "verify", path, ...flags]);
    expect(ilex()).toContain("valid");
    expect(() => ilex("--strict")).toThrow("but found System.String[]");
  });
});

test("a tree that uses another type's generic parameter is not blamed on Ilex", () => {
  const [foreign] = new AssemblyBuilder("Other").defineType("C").defineGenericParameters("T");
  expect(() => compile(E.lambda(E.convert(E.default(foreign), Types.object)))).toThrow(/^Invalid IL .* belongs to/);
});

test("a lambda whose by-ref parameter is wider than its delegate's is refused as the user's mistake", () => {
  const takesText = new AssemblyBuilder("Delegates").defineDelegate("TakesText", {}, null, [string.makeByRefType()]);
  const place = E.parameter(Types.object.makeByRefType());
  const store = E.lambda(takesText, E.assign(place, k(1, Types.object)), place);
  expect(() => compile(E.lambda(store))).toThrow("takes System.Object& cannot be a TakesText");
});

test("a generated delegate type cannot use a method's generic parameter", () => {
  const method = new AssemblyBuilder("Open").defineType("C").defineMethod("M", { static: true });
  const place = E.parameter(method.defineGenericParameters("T")[0].makeByRefType());
  compileToMethod(E.lambda(E.convert(E.lambda(place, place), Types.object)), method);
  expect(() => method.declaringType.assembly.build()).toThrow("would have to be generic");
});

describe("a sound tree is not refused", () => {
  test("that stores in an array through a wider type", async () => {
    const objects = T("object[]");
    for (const widen of [(array) => E.convert(array, objects), (array) => E.block(objects, [array])]) {
      const store = lambda([Types.object], (value) =>
        E.assign(E.arrayAccess(widen(E.newArrayBounds(string, k(1))), k(0)), value),
      );
      expect(await results(store, [["a"], [1]])).toEqual(["a", "ArrayTypeMismatchException"]);
    }
  });

  test("whose compound assignment has a narrower type than its place", async () => {
    const concat = string.getMethod("Concat", [Types.object, Types.object]);
    const append = lambda([T("object[]")], (items) => E.addAssign(E.arrayAccess(items, k(0)), k("!"), concat));
    expect(await results(append, [[[1]]])).toEqual(["1!"]);
    const toText = T("System.Convert").getMethod("ToString", [Types.object]);
    const step = lambda([T("object[]")], (items) => E.preIncrementAssign(E.arrayAccess(items, k(0)), toText));
    expect(await results(step, [[[1]]])).toEqual(["1"]);
    const after = lambda([T("object[]")], (items) => E.postIncrementAssign(E.arrayAccess(items, k(0)), toText));
    expect(await results(after, [[["a"]]])).toEqual(["a"]);
    // Compile would pass the number off as a string.
    await expect((await (await sharedHost()).compile(after))([1])).rejects.toThrow(/Unable to cast/);
    const same = lambda([string], (text) => E.convert(text, Types.object));
    const converted = lambda([Types.object], (place) => E.addAssign(place, k("!"), concat, same));
    expect(await (await (await sharedHost()).compile(converted))(1)).toBe("1!");
  });

  test("that makes a delegate from a pointer", () => {
    const create = T("System.Action").getConstructor();
    expect(compile(lambda([Types.object, Types.intPtr], (o, p) => E.new(create, o, p))).methods).toHaveLength(1);
  });

  test("that measures an array with a lower bound", async () => {
    const create = T("System.Array").getMethod("CreateInstance", [Types.type, T("int[]"), T("int[]")]);
    const array = E.convert(E.call(create, k(int, Types.type), k([3]), k([1])), int.makeArrayType(1));
    expect(await (await (await sharedHost()).compile(E.lambda(E.arrayLength(array))))()).toBe(3);
  });

  /** Compiles `M<A, B>(A, B)`, and calls it with a new Box for both. */
  async function callGeneric(constrain, make) {
    const holder = new AssemblyBuilder("Generic").defineType("C", { static: true });
    const [method, caller] = ["M", "Call"].map((name) => holder.defineMethod(name, { static: true }));
    const parameters = method.defineGenericParameters("A", "B");
    constrain(...parameters);
    compileToMethod(lambda(parameters, make), method);
    compileToMethod(E.lambda(E.call(method.makeGenericMethod(box, box), E.new(box), E.new(box))), caller);
    expect(verify(holder.assembly.build(), { strict: true, references: [modelsPath] }).errors).toEqual([]);
    return (await sharedHost()).invoke(caller);
  }
  const box = T("Models.Box");
  const isBox = (type) => type.setBaseTypeConstraint(box);
  const isClass = (type) => type.setGenericParameterAttributes({ referenceType: true });
  const toText = Types.object.getMethod("ToString");

  test("that uses a field or a base method of a generic parameter", async () => {
    const field = (a) => E.field(a, box.getField("Field"));
    expect(
      await callGeneric(isBox, (a) => E.block(E.assign(field(a), k(4)), E.addAssign(field(a), k(3)), field(a))),
    ).toBe(7);
    expect(await callGeneric(isBox, (a) => E.baseCall(a, toText))).toBe("Models.Box");
  });

  test("that passes a generic parameter as its bound", async () => {
    const either = (a, b) => E.condition(E.referenceEqual(a, a), a, b, b.type);
    const through = (a, b) => E.call(E.arrayIndex(E.newArrayInit(b.type, E.assign(b, either(a, b)), a), k(0)), toText);
    expect(await callGeneric((a, b) => isClass(a).setBaseTypeConstraint(b), through)).toMatch(/^Box 0/);
  });

  test("but one that may be a struct must be converted to its bound", async () => {
    const constrain = (a, b) => a.setBaseTypeConstraint(isClass(b));
    await expect(callGeneric(constrain, (a, b) => E.assign(b, a))).rejects.toThrow("Convert it");
    expect(await callGeneric(constrain, (a, b) => E.call(E.convert(a, b.type), toText))).toMatch(/^Box 0/);
  });
});
