// A label that ends a lambda and is placed elsewhere too. Expression.Compile is the judge.
import fc from "fast-check";
import { Expression as E, Types } from "ilex";
import { expect, test } from "vitest";
import { Generator, tapes } from "../fuzz/generator.ts";
import { compareAll, disagreement, resultOf, T } from "../harness/oracle.ts";
import { guarded, int, k, object, opaque, string } from "../harness/trees.ts";

const L = E.label(int, "L");
const R = (value, kind = "Return") => E.block(E.makeGoto(kind, L, k(value), Types.void), E.label(L, k(0)));
const both = E.block(R(1), R(2));
const [p, trace] = [E.parameter(int, "p"), E.parameter(T("Models.Trace"), "trace")];
const linq = (name, ...args) => E.call(T("System.Linq.Enumerable"), name, [int], args);
const text = E.label(string);
const say = (word) => E.block(E.return(text, k(word)), E.label(text, k("")));
const leaving = (jumps) => E.block(guarded(E.ifThen(k(jumps), E.return(L, k(1)))), E.label(L, k(5)));

const typed = [
  ...["Return", "Goto", "Break", "Continue"].map((kind) => [`a ${kind} returns`, E.block(R(1, kind), R(2)), 1]),
  ["however deep the last label is in blocks", E.block(R(1), E.block(E.block(R(2)))), 1],
  ["from a branch", E.block(E.ifThen(k(true), R(1)), R(2)), 1],
  ["from an operand", E.block(E.add(k(5), R(1)), R(2)), 1],
  ["from a case", E.block(E.switch(k(1), k(0), E.switchCase(R(1), k(1))), R(2)), 1],
  ["from a loop that the label breaks", E.block(E.loop(E.break(L, k(1)), L), R(2)), 1],
  ["with a value of a narrower type", E.block(object, say("a"), say("b")), "a"],
  ["not if a conditional ends the lambda", E.block(R(1), E.condition(k(true), R(2), k(3))), 2],
  ["not if an operator does", E.negate(both), -2],
  ["not if a try does", guarded(both), 2],
  ["not if a loop does", E.block(R(1), E.loop(E.break(L, k(2)), L)), 2],
  ["not if another label does", E.label(E.label(int), both), 2],
  ["not from a try", E.block(leaving(true), R(2)), 2],
  ["but passing a label that a try jumps to does", E.block(leaving(false), R(2)), 5],
  [
    "not if its value jumps from a try",
    E.block(
      E.block(E.return(L, E.block(guarded(E.ifThen(k(false), E.return(L, k(4)))), k(1))), E.label(L, k(0))),
      R(2),
    ),
    2,
  ],
  ["an inner lambda returns by itself", E.add(E.invoke(opaque(E.lambda(both))), k(10)), 11],
  ["and not from the outer one", E.block(E.invoke(opaque(E.lambda(R(1)))), R(2)), 2],
  ["a lambda invoked on the spot does not return", E.invoke(E.lambda(both)), 2],
  ["nor does its quote", E.invoke(E.quote(E.lambda(both))), 2],
  ["nor does it end the outer one", E.block(E.invoke(E.lambda(R(1))), R(2)), 2],
  ["a quoted lambda returns", E.call(T("Models.Refs").getMethod("Run"), E.lambda(both, p), k(0)), 1],
  ["a query's lambda returns", linq("Sum", k([7, 8, 9]), E.lambda(both, p)), 3],
  ["the conversion of a ?? returns", E.coalesce(k(7, T("int?")), k(0), E.lambda(both, p)), 1],
  [
    "that of a compound assignment does not",
    E.block([p], E.addAssign(p, k(1), Types.math.getMethod("Max", [int, int]), E.lambda(both, p))),
    2,
  ],
];

test.each([true, false])("a jump to the label that ends a lambda, with optimize %s", async (optimize) => {
  const comparisons = await compareAll(
    typed.map(([, body]) => ({ lambda: E.lambda(body) })),
    { optimize },
  );
  expect(comparisons.map(({ agrees, rows }, index) => [typed[index][0], agrees, resultOf(rows[0].ilex)])).toEqual(
    typed.map(([name, , expected]) => [name, true, expected]),
  );
});

const mark = (id) => E.call(trace, "Mark", null, k(id));

test("a void label ends a lambda though statements that do nothing follow it, and a label with a value does not", async () => {
  const end = E.label();
  const piece = (id) => E.block(mark(id), E.goto(end), E.label(end));
  const idle = [E.empty(), E.block(), E.block(E.empty()), E.debugInfo(E.symbolDocument("a"), 1, 1, 1, 2)];
  const bodies = [
    E.block(piece(1), piece(2)),
    E.block(piece(1), piece(2), ...idle),
    E.block(Types.void, piece(1), piece(2), k(0)),
    E.block(Types.void, R(1), mark(2), R(2)),
  ];
  const comparisons = await compareAll(bodies.map((body) => ({ lambda: E.lambda(body, trace), rows: [[{}]] })));
  expect(comparisons.map(({ agrees }) => agrees)).not.toContain(false);
  expect(comparisons.map(({ rows }) => rows[0].ilex.arguments[0].Log)).toEqual([["1"], ["1"], ["1", "2"], ["2"]]);
});

test("where Compile cannot return, it fails, and Ilex jumps to the nearer label as the interpreter does", async () => {
  const backwards = E.block(E.label(L, k(0)), guarded(E.ifThen(k(false), E.goto(L, k(1)))));
  const lambdas = [E.block(guarded(R(1)), R(2)), E.block(backwards, R(2))].map((body) => E.lambda(body));
  const comparisons = await compareAll(lambdas.flatMap((lambda) => [{ lambda }, { lambda, interpret: true }]));
  expect(comparisons.map(({ rows: [{ ilex, dotnet }] }) => [resultOf(ilex), resultOf(dotnet)])).toEqual([
    [2, "RefusedException"],
    [2, 2],
    [2, "RefusedException"],
    [2, 2],
  ]);
});

/** Blocks that each place one label, among jumps to it. A try holds no placement, so Compile accepts them all. */
function lambdaOf(tape) {
  const g = new Generator(tape);
  const target = E.label(g.pick([int, Types.void]));
  const note = () => E.call(g.trace, "Note", [int], g.nextId(), g.nextId());
  const tick = () => (g.below(2) ? E.call(g.trace, "Tick", null) : k(g.below(3) === 0));
  const value = (depth) =>
    target.type.isVoid ? null : depth > 0 && g.below(4) === 0 ? E.block(jump(depth - 1), note()) : note();
  const jump = (depth) => {
    const maybe = E.ifThen(tick(), E.makeGoto(g.pick(["Goto", "Return", "Break"]), target, value(depth), Types.void));
    const caught = () => E.tryCatch(E.throw(E.new(Types.exception)), E.catch(Types.exception, maybe));
    return g.pick([() => maybe, () => maybe, () => E.tryFinally(maybe, note()), caught])();
  };
  const placed = () => E.block(...g.times(2, () => jump(1)), note(), E.label(target, value(1)));
  const piece = (depth) =>
    g.pick([
      placed,
      placed,
      () => E.loop(E.block(jump(1), E.break(target, value(0))), target),
      ...(depth === 0
        ? []
        : [
            () => pieces(depth - 1),
            () => E.condition(tick(), piece(depth - 1), piece(depth - 1)),
            () => E.invoke(g.pick([opaque, E.quote, (each) => each])(E.lambda(pieces(depth - 1)))),
            () => (target.type.isVoid ? E.block(piece(depth - 1), E.empty()) : E.add(note(), piece(depth - 1))),
          ]),
    ])();
  const pieces = (depth) => E.block(piece(depth), ...g.times(2, () => piece(depth)));
  return E.lambda(pieces(2), g.trace);
}

test("generated trees that place one label many times agree with Compile", async () => {
  const lambdas = fc.sample(tapes, { seed: 1, numRuns: 60 }).map(lambdaOf);
  const comparisons = await compareAll(lambdas.map((lambda) => ({ lambda, rows: [[{}], [{ Ticks: 2 }]] })));
  for (const [index, lambda] of lambdas.entries()) expect(disagreement(lambda, comparisons[index])).toBeUndefined();
});
