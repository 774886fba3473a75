// The C# compiler judges what toCSharp prints. docs/printing.md has the shares that these tests print.
import { Expression as E, parseLambda, Types } from "ilex";
import { expect, test } from "vitest";
import { T } from "../harness/oracle.ts";
import { generatedCases, judgeCorpus, judgeTrees, tally } from "../listing/printed-judge.ts";

test.each([
  ["the text corpus", () => judgeCorpus(), 0.98],
  ["generated trees", () => judgeTrees(generatedCases(2, 600)), 0.88],
])("%s: what is printed compiles and agrees, or says why not", async (name, judge, least) => {
  const { count, agree, marked, wrong } = tally(await judge());
  console.log(`${name}: ${agree} of ${count} agree, and ${marked} are marked`);
  expect(wrong).toEqual([]);
  expect(agree / count).toBeGreaterThan(least);
});

test("what C# cannot say is rewritten exactly", async () => {
  const [n, x] = [E.parameter(Types.int32, "n"), E.variable(Types.int32, "x")];
  const [inside, end] = [E.label("inside"), E.label(Types.int32, "end")];
  const [one, zero] = [E.constant(1), E.constant(0)];
  const enter = E.ifThen(E.greaterThan(n, zero), E.goto(inside));
  const entered = E.block(E.label(inside), E.addAssign(x, E.constant(10)));
  const caught = (body) => E.tryCatch(body, E.catch(Types.exception, E.negate(x)));
  const meters = T("Models.Meters");
  const length = E.condition(
    E.equal(n, zero),
    E.default(meters.makeNullableType()),
    E.convert(E.new(meters), meters.makeNullableType()),
  );
  const twice = parseLambda("(int n) => { if (n > 0) return n * 2; return 7; }");
  const multicast = T("System.MulticastDelegate");
  const group = E.convert(parseLambda("() => new Func<int, int>(Math.Abs)").body, multicast);
  const square = E.lambda(E.multiply(n, n), n);
  const money = Types.decimal.makeNullableType();
  const price = E.condition(E.equal(n, zero), E.default(money), E.convert(n, money));
  const counted = E.convert(E.preIncrementAssign(x), money);
  const boxed = (value) => E.convert(value, Types.object);
  const format = Types.string.getMethod("Format", [Types.string, Types.object, Types.object]);
  const formatted = (text) => E.call(format, E.constant(text), boxed(E.preIncrementAssign(x)), boxed(price));
  const builder = T("System.Text.StringBuilder");
  const pair = T("System.ValueTuple`2").makeGenericType(Types.int32, Types.object);
  const newPair = E.new(pair.getConstructors()[0], n, E.constant("a"));
  const bodies = [
    E.block(E.multiply(price, counted), x),
    E.block(E.lessThan(price, counted), x),
    formatted('"{0,-3:D2}\\{{\n{1:0\\.0}}}'),
    formatted("{1}{0}{0}"),
    E.call(E.new(builder), builder.getMethod("Append", [Types.string]), formatted("{0} {1}")),
    E.memberInit(newPair, E.bind(pair.getField("Item1"), one)),
    E.property(E.quote(E.lambda(newPair, n)), "NodeType"),
    E.block(enter, E.assign(x, one), entered),
    E.block(enter, E.loop(E.block(E.assign(x, one), entered, E.break(end, x)), end)),
    E.block(enter, E.switch(Types.void, n, null, null, [E.switchCase(entered, zero)]), x),
    caught(E.tryFault(E.divide(one, n), E.assign(x, one))),
    caught(E.label(end, E.tryFault(E.return(end, E.divide(one, n), Types.int32), E.assign(x, one)))),
    caught(E.add(E.add(E.constant(2 ** 31 - 1), one), E.condition(E.equal(n, zero), E.divide(one, zero), n))),
    E.add(n, E.block(E.assign(n, E.constant(5)), E.invoke(square, E.add(n, one)))),
    E.add(E.invoke(twice, n), E.invoke(twice, one)),
    E.convert(length, Types.string),
    E.equal(group, group, false, multicast.getMethod("op_Equality", [multicast, multicast])),
    E.block(
      E.while(
        E.typeEqual(E.condition(E.lessThan(x, n), E.convert(x, Types.object), E.constant(null)), Types.int32),
        E.preIncrementAssign(x),
      ),
      x,
    ),
  ];
  const cases = bodies.map((body) => ({ lambda: E.lambda(E.block([x], body), n), rows: [[0], [3]] }));
  const verdicts = (await judgeTrees(cases)).map(({ text, fault }) => ({ text, fault }));
  expect(verdicts.filter(({ text, fault }) => fault || text.startsWith("//"))).toEqual([]);
});
