// Once a host has many assemblies, small ones are copied into shared modules, so that it can take any number of them.
import fc from "fast-check";
import { compile, DotnetHost, Expression as E, parseLambda } from "ilex";
import { afterAll, beforeAll, expect, test } from "vitest";
import { assembliesBeforeSharing } from "../../src/node/host/host-linking.ts";
import { caseOf, tapes } from "../fuzz/generator.ts";
import { constantArrays } from "../fuzz/rules/arrays.ts";
import { types } from "../harness/oracle.ts";

let host: DotnetHost;

beforeAll(async () => {
  host = await DotnetHost.start();
  for (let number = 0; number < assembliesBeforeSharing; number++) await host.compile(E.lambda(E.constant(number)));
});

afterAll(() => host.close());

const trusted = (text) => parseLambda(text, { types, usings: ["Models", "System.Reflection"], trusted: true });
const home = "MethodBase.GetCurrentMethod().Module.Assembly";

test("many lambdas, compiled one at a time, take a few assemblies between them", async () => {
  const homes = new Set();
  for (let number = 0; number < 60; number++) {
    const text = `() => new object[] { new[] { new Box { Field = ${number} } }.Select(box => box.Field).First(), ${home}.FullName }`;
    const [value, name] = await (await host.compile(trusted(text)))();
    expect(value).toBe(number);
    homes.add(name);
  }
  expect(homes.size).toBeLessThan(3);
});

test("an assembly with symbols, or one that the user has loaded, is itself", async () => {
  const build = (options) => compile([trusted(`() => ${home}.GetName().Name`)], { assemblyName: "Own", ...options });
  const [debug, loaded, plain] = [build({ debug: true }), build({}), build({})];
  await host.load(loaded);
  const names = [];
  for (const { methods } of [debug, loaded, plain]) names.push(await (await host.createDelegate(methods[0]))());
  expect(names).toEqual(["Own", "Own", expect.stringMatching(/^Ilex\.Compiled/)]);
});

test("constant arrays, which have no file to lie in there, are the same", async () => {
  const cases = fc.sample(tapes, { seed: 19, numRuns: 80 }).map((tape) => caseOf(tape, constantArrays));
  for (const { lambda, rows } of cases) expect((await host.compare(lambda, rows)).agrees, String(lambda)).toBe(true);
  const [items, name] = await (
    await host.compile(trusted(`() => new object[] { new[] { 1, 0, 3 }, ${home}.FullName }`))
  )();
  expect([items, name]).toEqual([[1, 0, 3], expect.stringMatching(/^Ilex\.Compiled/)]);
});

test("generated trees give what they do in an assembly of their own", async () => {
  const cases = fc.sample(tapes, { seed: 15, numRuns: 300 }).map((tape) => caseOf(tape));
  const outcomes = ({ rows }) => rows.map(({ agrees, ilex }) => [agrees, ilex.exception?.type]);
  const together = await host.compareAll(cases);
  for (const [index, { lambda, rows }] of cases.entries())
    expect(outcomes(await host.compare(lambda, rows)), String(lambda)).toEqual(outcomes(together[index]));
});
