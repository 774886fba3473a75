import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { parseLambda, TypeUniverse, ValueError } from "ilex";
import { expect, test, vi } from "vitest";
import { packages } from "../harness/dotnet.ts";
import { sharedHost } from "../harness/oracle.ts";
import { parse, sidesOf } from "../harness/specimens.ts";

test("compare reaches the end of large values, and says where it cannot", async () => {
  const expected = {
    "the end of a long chain": {
      path: expect.stringMatching(/^result\.Next.* more steps.*\.Value$/),
      ilex: "1",
      dotnet: "2",
    },
    "the end of a large array": { path: "result[299999]", ilex: "1", dotnet: "0" },
    "endless sequences": { path: "result", reason: "a sequence of over 1000000 items" },
    "endless sequences inside": { path: "result[0]", reason: "a sequence of over 1000000 items" },
    "very deep values": { path: expect.any(String), reason: "a value over 50000 levels deep" },
  };
  const rows = [...(await sidesOf(Object.keys(expected)))];
  expect(Object.fromEntries(rows.map(([name, row]) => [name, row.difference ?? row.unjudged]))).toEqual(expected);
  expect(rows.some(([, row]) => row.agrees)).toBe(false);
});

test("the host drops a large value once JavaScript has", async () => {
  const host = await sharedHost();
  const texts = ["() => new Vast(20_000_000)", "(Vast value) => value.Last()", "() => GC.GetTotalMemory(true)"];
  const [make, last, heap] = await Promise.all(texts.map((text) => host.compile(parse(text))));
  const [before, kept] = [await heap(), await make()];
  for (let count = 0; count < 20; count++) await make();
  setFlagsFromString("--expose-gc");
  await vi.waitFor(
    async () => {
      runInNewContext("gc")();
      await setTimeout();
      expect((await heap()) - before).toBeLessThan(70_000_000n);
    },
    { timeout: 20_000 },
  );
  expect(await last(kept)).toBe(7);
});

test("Json.NET's nodes show their names and values, and survive the trip", async () => {
  const library = join(packages({ "Newtonsoft.Json": "13.0.4" }), "Newtonsoft.Json.dll");
  const options = { types: new TypeUniverse({ references: [library] }), trusted: true };
  const host = await sharedHost();
  const read = await host.compile(parseLambda("(string text) => Newtonsoft.Json.Linq.JToken.Parse(text)", options));
  const write = await host.compile(
    parseLambda("(object node) => Newtonsoft.Json.JsonConvert.SerializeObject(node)", options),
  );
  const text = '{"items":[1,2.5,null,"x",{},[]],"done":true}';
  const document = await read(text);
  expect(document).toStrictEqual({ items: [1n, 2.5, null, "x", {}, []], done: true });
  expect(await write(document)).toBe(text);
  document.done = false;
  await expect(write(document)).rejects.toThrow("JObject cannot be changed here");
});

test("NodaTime's values survive the trip", async () => {
  const types = new TypeUniverse({ references: [join(packages({ NodaTime: "3.3.7" }), "NodaTime.dll")] });
  const host = await sharedHost();
  const run = async (text, ...args) =>
    (await host.compile(parseLambda(text, { types, trusted: true, usings: ["NodaTime"] })))(...args);
  const instant = "Instant.FromUtc(2024, 2, 29, 1, 2)";
  const date = "new LocalDate(2024, 2, 29)";
  const zone = 'DateTimeZoneProviders.Tzdb["Europe/Paris"]';
  for (const source of [
    instant,
    date,
    zone,
    `${instant}.InZone(${zone})`,
    "Period.FromDays(3)",
    `${date}.WithCalendar(CalendarSystem.Julian)`,
  ])
    expect([source, await run(`(object value) => value.Equals(${source})`, await run(`() => ${source}`))]).toEqual([
      source,
      true,
    ]);

  const changed = Object.assign(await run(`() => ${date}`), { Year: 2028 });
  expect(await run("(LocalDate date) => date == new LocalDate(2028, 2, 29)", changed)).toBe(true);
  const precise = Object.assign(await run("() => LocalTime.FromNanosecondsSinceMidnight(1)"), { Hour: 5 });
  await expect(run("(LocalTime time) => 1", precise)).rejects.toThrow("would lack its private state");
  await expect(run("(Instant instant) => 1", {})).rejects.toThrow(ValueError);
});
