import { Expression as E, parseLambda, Types } from "ilex";
import { describe, expect, test } from "vitest";
import { compareAll, compileVerified, evaluate, resultOf, results, sharedHost, T, types } from "../harness/oracle.ts";
import { call, guarded, int, k, lambda, make, object, opaque, raise, string, tuple, using } from "../harness/trees.ts";

const counter = T("Models.Counter");
const anyException = Types.exception;

describe("a try inside an expression", () => {
  const two = E.tryCatch(k(2), E.catch(anyException, k(0)));

  test("gives its value, in order", async () => {
    expect(
      await results(
        lambda([int], (a) => E.add(a, two)),
        [[5]],
      ),
    ).toEqual([7]);
    expect(await evaluate(call("System.Math", "Max", k(1), two))).toBe(2);
    expect(
      await evaluate(using(make("Models.Person"), (v) => [E.assign(E.property(v, "Age"), two), E.property(v, "Age")])),
    ).toBe(2);
    expect(
      await results(
        lambda([int], (a) => E.subtract(a, guarded(E.assign(a, k(1))))),
        [[5]],
      ),
    ).toEqual([4]);
  });

  test("leaves the addresses before it pointing at the originals", async () => {
    const later = lambda(["System.DateTimeOffset"], (a) => call(a, "AddYears", guarded(k(1))));
    expect(await results(later, [["2020-01-02T00:00:00+01:00"]])).toEqual(["2021-01-02T00:00:00.0000000+01:00"]);
    expect(await evaluate(using(E.default(counter), (v) => [call(v, "Add", guarded(k(4))), E.field(v, "Count")]))).toBe(
      4,
    );
    const add = T("System.Threading.Interlocked").getMethod("Add", [T("int&"), int]);
    expect(await evaluate(using(k(1), (v) => [E.call(add, v, guarded(k(4))), v]))).toBe(5);
    expect(
      await evaluate(E.field(E.memberInit(E.new(counter), E.bind(counter.getField("Count"), guarded(k(4)))), "Count")),
    ).toBe(4);
  });
});

describe("handlers", () => {
  test("a filter that throws is passed over", async () => {
    expect(
      await evaluate(
        E.tryCatch(
          raise(undefined, int),
          E.catch(anyException, k(1), raise("OverflowException", Types.boolean)),
          E.catch(anyException, k(3)),
        ),
      ),
    ).toBe(3);
  });

  test("a fault runs only on a throw", async () => {
    const faulted = lambda([Types.boolean], (fails) =>
      using(k(0), (v) => [
        E.tryCatch(E.tryFault(E.ifThen(fails, raise()), E.assign(v, k(1))), E.catch(anyException, E.empty())),
        v,
      ]),
    );
    expect(await results(faulted, [[false], [true]])).toEqual([0, 1]);
  });

  test("a filter can call a conversion that holds a try, and captures", async () => {
    const tree = lambda([T("int?"), int], (given, step) => {
      const conversion = lambda([int], (value) => guarded(E.add(value, step)));
      const filter = E.equal(E.coalesce(given, k(0), conversion), k(3));
      return E.tryCatch(E.block(raise(), k(0)), E.catch(anyException, k(1), filter), E.catch(anyException, k(2)));
    });
    expect(
      await results(tree, [
        [1, 2],
        [1, 1],
        [null, 3],
      ]),
    ).toEqual([1, 2, 2]);
  });

  test("a filter leaves alone the locals of a finally that has yet to run", async () => {
    const seen = (result) => {
      const inner = using(k(7), (kept) => E.tryFinally(raise(), E.assign(result, kept)));
      return E.tryCatch(
        inner,
        E.catch(
          anyException,
          E.empty(),
          using(k(99), (other) => E.equal(other, k(99))),
        ),
      );
    };
    const { methods } = compileVerified([E.lambda(using(k(0), (result) => [seen(result), result]))]);
    expect(await (await (await sharedHost()).createDelegate(methods[0]))()).toBe(7);
  });

  test("a captured exception is shared by the filter and the body", async () => {
    const error = E.variable(anyException, "error");
    const message = E.invoke(opaque(E.lambda(E.property(error, "Message"))));
    const thrown = E.throw(make("System.Exception", k("why")), string);
    expect(await evaluate(E.tryCatch(thrown, E.catch(error, message, E.equal(message, k("why")))))).toBe("why");
  });

  test("any object can be thrown and caught as itself", async () => {
    const caught = (type) => {
      const thing = E.variable(type);
      return evaluate(E.tryCatch(E.throw(k("text"), type), E.catch(thing, thing)));
    };
    expect([await caught(string), await caught(object)]).toEqual(["text", "text"]);
    expect(await evaluate(E.throw(k(null, anyException)))).toBe("NullReferenceException");
  });
});

describe("jumps and a try", () => {
  test("a return leaves the body or a catch", async () => {
    const end = E.label(int);
    const choose = lambda([Types.boolean], (fails) =>
      E.block(
        E.tryCatch(E.block(E.ifThen(fails, raise()), E.return(end, k(1))), E.catch(anyException, E.return(end, k(10)))),
        E.label(end, k(-1)),
      ),
    );
    expect(await results(choose, [[false], [true]])).toEqual([1, 10]);
  });

  test("a goto can be the last statement", async () => {
    const after = E.label();
    expect(await evaluate(using(k(1), (v) => [guarded(E.goto(after)), E.assign(v, k(2)), E.label(after), v]))).toBe(1);
  });

  test("a goto within the try stays in it", async () => {
    const skip = E.label();
    expect(
      await evaluate(E.tryCatch(E.block(E.goto(skip), raise(), E.label(skip), k(1)), E.catch(anyException, k(2)))),
    ).toBe(1);
  });

  test("a jump out of an operand drops the operands before it", async () => {
    const end = E.label(object);
    expect(await evaluate(E.label(end, tuple(k(1), E.add(k(2), E.return(end, k("out"), int)))))).toBe("out");
  });
});

test("using disposes its resource, even on a throw, and tolerates null", async () => {
  const use = (body, resource = (trace) => make("Models.Resource", trace, k(1))) =>
    lambda(["Models.Trace"], (trace) => E.using(null, resource(trace), body));
  const lambdas = [use(k(5)), use(raise()), use(k(6), () => k(null, T("Models.Resource")))];
  const rows = (await compareAll(lambdas.map((each) => ({ lambda: each, rows: [[{}]] })))).map((each) => each.rows[0]);
  expect(rows.map(({ agrees, ilex }) => [agrees, resultOf(ilex), ilex.arguments[0].Log])).toEqual([
    [true, 5, ["1"]],
    [true, "InvalidOperationException", ["1"]],
    [true, 6, []],
  ]);
});

test("a dead try within a try, in a catch before a filter, does not crash the JIT", async () => {
  // The loop in a handler makes the runtime optimise the method at once.
  const tree = parseLambda(
    `(Trace t) => {
    try { t.Mark(1); }
    catch (OverflowException) { long never = 0; try { if (never == 5) try { t.Mark(2); } finally { t.Mark(3); } } catch (ArithmeticException) { for (;;) { } } }
    catch (Exception) when (t.Tick()) { }
    return t.Log.Count;
  }`,
    { types, usings: ["Models"], trusted: true },
  );
  expect(await (await (await sharedHost()).compile(tree))({})).toBe(1);
});

test("nor does a dead try that stands alone in such a catch", async () => {
  const tree = lambda([T("Models.Trace")], (trace) => {
    const dead = E.tryFault(E.while(E.call(trace, "Tick", null), E.empty()), E.call(trace, "Mark", null, k(1)));
    const isMade = E.notEqual(
      E.convert(E.new(T("System.Collections.Generic.List<int>")), T("object")),
      E.constant(null),
    );
    const first = E.catch(T("System.OverflowException"), E.ifThenElse(isMade, E.empty(), dead));
    return E.block(E.tryCatch(E.empty(), first, E.catch(T("System.Exception"), E.empty(), k(false))), k(7));
  });
  expect(await (await (await sharedHost()).compile(tree))({})).toBe(7);
});
