import { compile, Expression as E } from "ilex";
import { describe, expect, test } from "vitest";
import { sharedHost } from "../harness/oracle.ts";
import { contrast, parse, sidesOf, specimens } from "../harness/specimens.ts";

const equal = [
  "a list's capacity",
  "a dictionary's free list",
  "the order of sets and maps",
  "keys that hash by identity",
  "the shape of trees and heaps",
  "immutable collections",
  "a queue's head",
  "a builder's chunks",
  "a stream's capacity",
  "what a Uri and a Regex have worked out",
  "whether a Lazy has run",
  "how a query is written",
  "JSON's layout",
  "what lies around a Memory",
  "a user's caches",
  "many caches",
  "hash codes of identities",
  "the bits of a NaN",
  "equal cycles",
  "shared values that cannot change",
  "finished tasks",
  "one method's delegates",
  "one stream",
  "exceptions as values",
  "XML",
];

const different = [
  ["a private field", "result.ticks", "1", "2"],
  ["a base's field, though Equals lies", "result[1].secret", "1", "2"],
  ["a builder's text", "result", '"1"', '"2"'],
  ["a Half", "result", "1", "2"],
  ["a zero's sign", "result.Item1", "0", "-0"],
  ["a scale", "result[0]", "1.0", "1.00"],
  ["a Kind", "result", "0001-01-01T00:00:00.0000001Z", "0001-01-01T00:00:00.0000001"],
  ["an offset", "result", "1970-01-01T01:00:00.0000000+01:00", "1970-01-01T02:00:00.0000000+02:00"],
  ["a type", "result", "a Specimens.Liar", "a Specimens.Heir"],
  ["a box's type", "result", "1 (System.Int32)", "1 (System.Int64)"],
  ["an entry", 'result["b"].Value', "1", "2"],
  ["a set's item", "result[1]", "present", "absent"],
  ["a comparer", "result.Comparer", expect.stringContaining("Comparer"), expect.stringContaining("IgnoreCase")],
  ["a length", "result", "1 item", "2 items"],
  ["a grid's cell", "result[1, 0]", "1", "2"],
  ["a subclass's field", "result.tag", "1", "2"],
  ["a stream's bytes", "result[0]", "1", "2"],
  ["a Regex's options", "result.Options", "None", "IgnoreCase"],
  ["a Lazy's value", "result.Value", "1", "2"],
  ["JSON", "result[0]", '"1"', '"2"'],
  ["a Memory", "result[0]", "1", "2"],
  ["an inline array", "result[2]", '"1"', '"2"'],
  ["a fixed buffer", "result.Items[2]", "1", "2"],
  ["a vector", expect.stringMatching(/^result\[\d+\]$/), expect.any(String), expect.any(String)],
  ["a count of reads", "result.reads", "1", "0"],
  ["a flag", "result.isClosed", "true", "false"],
  ["sharing", "result[1]", "an object that is also held earlier", "a separate object"],
  ["a cycle's length", "result.Next", "an object that is also held earlier", "a separate object"],
  ["one static object", "result.Value", "1", "2"],
  ["a delegate's target", "result.Target.ticks", "1", "2"],
  ["what follows a delegate", "result.Item2", "1", "2"],
  ["a tree's constant", "result (constants and members)[1].moment.ticks", "1", "2"],
  ["a task's result", "result[0].Result", "1", "2"],
  ["an exception's field", "exception.code", "1", "2"],
  ["a culture's setting", "result.NumberFormat.NaNSymbol", '"?"', '"NaN"'],
];

const unjudged = [
  ["delegates", "result", "a delegate"],
  ["handles", "result[0]", "a handle to something outside the value"],
  ["pointers", "result.address", "a pointer"],
  ["running tasks", "result[0]", "a task that has not finished"],
  ["iterators under way", "result", "an iterator that is partway"],
];

const rows = await sidesOf([...equal, ...[...different, ...unjudged].map(([name]) => name)]);
const verdictOn = (name) => {
  const { agrees, difference, unjudged: open } = rows.get(name);
  return { agrees, difference, unjudged: open };
};

describe("compare", () => {
  test.each(equal)("is not troubled by %s", (name) => {
    expect(verdictOn(name)).toEqual({ agrees: true });
    expect(rows.get(name).ilex.exception).toBeUndefined();
  });

  test.each(different)("finds a difference in %s", (name, path, ilex, dotnet) => {
    expect(verdictOn(name)).toEqual({ agrees: false, difference: { path, ilex, dotnet } });
  });

  test.each(unjudged)("says that it cannot judge %s", (name, path, reason) => {
    expect(verdictOn(name)).toEqual({ agrees: false, unjudged: { path, reason } });
  });

  test("sees private state in an argument, by reference too", async () => {
    const deposits = [1, 2].map((amount) => `(int n, Account a) => { a.Deposit(${amount}); }`);
    expect((await contrast(...deposits, [[0, {}]])).rows[0].difference.path).toBe("arguments[1].balance");
    const moments = [1, 2].map((ticks) => `(out Moment m) => { m = new Moment(${ticks}); }`);
    expect((await contrast(...moments, [[]])).rows[0].difference.path).toBe("arguments[0].ticks");
  });

  test("sees private state in a slot", async () => {
    const account = specimens.get("Specimens.Account");
    const [ours, theirs] = ["1", "2"].map((amount) =>
      E.lambda(
        E.block(E.call(E.slot(account, "a"), "Deposit", null, E.constant(amount, specimens.get("decimal"))), E.empty()),
      ),
    );
    const options = { method: compile([ours]).methods[0], slots: { a: {} } };
    expect((await (await sharedHost()).compare(theirs, [], options)).rows[0].difference.path).toBe("slots.a.balance");
  });

  test("gives each side its own copy of a kept object", async () => {
    const host = await sharedHost();
    const kept = await (await host.compile(parse("() => new StringBuilder()"))).keep();
    const [one, two] = [1, 2].map((digit) => `(StringBuilder text) => text.Append(${digit})`);
    expect((await contrast(one, two, [[kept]])).agrees).toBe(false);
    expect((await contrast(one, one, [[kept]])).agrees).toBe(true);
    expect((await kept.read()).Content).toBe("");
  });
});
