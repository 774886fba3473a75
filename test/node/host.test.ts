import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  AssemblyBuilder,
  compile,
  compileToMethod,
  DotnetException,
  DotnetHost,
  DynamicMethod,
  Expression as E,
  HostError,
  OpCodes,
  Types,
  TypeUniverse,
  typed,
} from "ilex";
import { afterAll, describe, expect, test, vi } from "vitest";
import { csc, root, scratch } from "../harness/dotnet.ts";
import { sharedHost, T } from "../harness/oracle.ts";
import { call, int, k, lambda, make, object, raise, string } from "../harness/trees.ts";

const host = await sharedHost();
const square = lambda([int], (a) => E.multiply(a, a));

describe("values cross exactly", () => {
  const address = { Street: "Holly", Number: 1 };
  const person = { Name: "Ada", Age: 36, Home: address, Tags: ["a"] };
  test.each([
    ["long", -(2n ** 63n)],
    ["long", 5, 5n],
    ["ulong", 2n ** 64n - 1n],
    ["decimal", "-0.0000000000000000000000000010"],
    ["decimal", 1.5, "1.5"],
    ["double", -0],
    ["double", Number.NaN],
    ["double", 5e-324],
    ["float", 0.1, Math.fround(0.1)],
    ["string", "a\0\n\u2028\udc00😀"],
    ["char", "\ud800"],
    ["System.DayOfWeek", "Friday", 5],
    ["Models.Wide", -(2n ** 63n)],
    ["int?", null],
    ["System.DateTime", new Date(Date.UTC(2024, 1, 29, 1, 2, 3, 4)), "2024-02-29T01:02:03.0040000Z"],
    ["System.DateTimeOffset?", "2024-02-29T01:02:03.0000001+05:45"],
    ["byte[]", new Uint8Array([1, 255]), [1, 255]],
    [
      "int[,]",
      [
        [1, 2],
        [3, 4],
      ],
    ],
    ["object", typed("1.50", Types.decimal), "1.50"],
    ["object", [1, 2n, "a", null]],
    ["Models.Person", person],
    [
      "Models.Person",
      typed({ Salary: 1 }, T("Models.Employee")),
      { Salary: "1", Name: null, Age: 0, Home: null, Tags: [] },
    ],
    ["System.Collections.Generic.IReadOnlyList<Models.Address>", [address]],
    ["System.Collections.Generic.ISet<int>", [1, 1, 2], [1, 2]],
    ["System.Collections.Generic.Dictionary<string, long>", { $a: 1n }],
    ["System.Collections.Generic.IDictionary<int, bool>", [{ Key: 1, Value: true }]],
  ])("%s %#", async (name, value, ...expected) => {
    const identity = await host.compile(lambda([name], (a) => a));
    expect(await identity(value)).toEqual(expected.length > 0 ? expected[0] : value);
  });

  test("and a wrong one is refused before it is sent", async () => {
    const fn = await host.compile(E.lambda(square.body, "Square", square.parameters));
    await expect(fn(2 ** 31)).rejects.toThrow("Argument 1 of Square: 2147483648 is not a value of System.Int32");
    await expect(fn()).rejects.toThrow("Square takes 1 argument (System.Int32), but got 0.");
    await expect((await host.compile(lambda(["System.Span<int>"], () => k(1))))([1])).rejects.toThrow(
      "cannot leave the stack",
    );
  });

  test("a task is awaited, and a cycle comes back as a handle", async () => {
    expect(
      await (await host.compile(E.lambda(E.call(T("System.Threading.Tasks.Task"), "FromResult", [int], k(3)))))(),
    ).toBe(3);
    const ring = await host.compile(lambda(["object[]"], (a) => E.block(E.assign(E.arrayAccess(a, k(0)), a), a)));
    const [inner] = await ring([null]);
    expect(await inner.read()).toHaveLength(1);
  });
});

test("an exception arrives with its type, message, stack and cause", async () => {
  const thrower = await host.compile(
    E.lambda(
      E.throw(make("System.FormatException", k("bad"), make("System.OverflowException", k("why")))),
      "Thrower",
      [],
    ),
  );
  const error = await thrower().catch((caught) => caught);
  expect(error).toBeInstanceOf(DotnetException);
  expect(error).toMatchObject({
    type: "System.FormatException",
    message: "bad",
    cause: { type: "System.OverflowException", message: "why" },
  });
  expect(error.stack).toContain("at Lambdas.Thrower(");
});

describe("compare", () => {
  test("gives a row of detail for each call", async () => {
    const { agrees, rows } = await host.compare(square, [[3], [46341]]);
    expect(agrees).toBe(true);
    expect(rows.map(({ arguments: args, ilex, dotnet }) => [args, ilex.value, dotnet.value])).toEqual([
      [[3], 9, 9],
      [[46341], -2147479015, -2147479015],
    ]);
  });

  test("reports a difference when it is handed wrong IL", async () => {
    const assembly = compile([square]);
    const bytes = Buffer.from(assembly.bytes.buffer, assembly.bytes.byteOffset);
    bytes[bytes.indexOf(Buffer.from([OpCodes.Ldarg_0.value, OpCodes.Ldarg_0.value, OpCodes.Mul.value])) + 2] =
      OpCodes.Add.value;
    const { agrees, rows } = await host.compare(square, [[2], [3]], { method: assembly.methods[0] });
    expect(agrees).toBe(false);
    expect(rows.map((row) => [row.agrees, row.ilex.value, row.dotnet.value])).toEqual([
      [true, 4, 4],
      [false, 6, 9],
    ]);
  });

  test.each([
    ["the sign of a zero", k(0, Types.double), k(-0)],
    ["a decimal's scale", k("1.0", Types.decimal), k("1.00", Types.decimal)],
    ["a box's type", k(1, object), k(typed(1, Types.int16), object)],
    ["the result's type", k(null, string), k(null, object)],
    ["an exception's type", raise("ArgumentException"), raise("ArgumentNullException")],
    ["a write to an argument", (a) => E.block(E.assign(E.property(a, "Age"), k(1)), k(0)), () => k(0)],
  ])("notices %s", async (_, ours, theirs) => {
    const [built, other] = [ours, theirs].map((body) =>
      lambda(["Models.Person"], typeof body === "function" ? body : () => body),
    );
    expect((await host.compare(other, [[{}]], { method: compile([built]).methods[0] })).agrees).toBe(false);
  });
});

describe("assemblies", () => {
  function answering(value) {
    const method = new AssemblyBuilder("Answers").defineType("Answers").defineMethod("Get", { static: true });
    compileToMethod(E.lambda(k(value)), method);
    return method;
  }

  test("can share a name, load from a file, and unload", async () => {
    const [first, second] = [answering(1), answering(2)];
    const loaded = await host.load(first.declaringType.assembly, { collectible: true });
    const [one, two] = [await host.createDelegate(first), await host.createDelegate(second)];
    expect([await one(), await two(), await host.invoke(first)]).toEqual([1, 2, 1]);
    await loaded.unload();
    await expect(one()).rejects.toThrow("its assembly was unloaded");

    const path = join(scratch(), "Answers.dll");
    answering(3).declaringType.assembly.save(path);
    await expect((await host.load(path)).unload()).rejects.toThrow("it was not loaded with { collectible: true }");
    expect(await host.invoke(new TypeUniverse({ references: [path] }).get("Answers").getMethod("Get"))).toBe(3);
  });

  test("are really collected once unloaded", async () => {
    const method = answering(4);
    const loaded = await host.load(method.declaringType.assembly, { collectible: true });
    const weak = await (
      await host.compile(
        lambda(["System.Delegate"], (a) =>
          make("System.WeakReference", E.property(E.property(a, "Method"), "DeclaringType")),
        ),
      )
    ).keep((await host.createDelegate(method)).delegate);
    await loaded.unload();
    const isAlive = await host.compile(
      lambda([weak.type], (a) =>
        E.block(call("System.GC", "Collect"), call("System.GC", "WaitForPendingFinalizers"), E.property(a, "IsAlive")),
      ),
    );
    await vi.waitFor(async () => expect(await isAlive(weak)).toBe(false), { timeout: 20_000 });
  });

  test("given as bytes can depend on each other", async () => {
    const folder = scratch();
    const base = csc("public class Base { public static int Seven => 7; }", join(folder, "Base.dll"));
    const user = csc("public class User { public static int Get() => Base.Seven; }", join(folder, "User.dll"), {
      references: [base],
    });
    const types = new TypeUniverse({ references: [user, base].map((path) => readFileSync(path)) });
    expect(await (await host.compile(E.lambda(E.call(types.get("User"), "Get"))))()).toBe(7);
  });

  test("a released object is refused", async () => {
    const builder = await host.createInstance(T("System.Text.StringBuilder").getConstructor([string]), "a");
    await builder.release();
    await expect(builder.read()).rejects.toThrow("was released");
  });
});

describe("a call that goes wrong fails alone", async () => {
  let output = "";
  const fragile = await DotnetHost.start({
    timeout: 4000,
    onOutput: (text) => (output = output.slice(-200) + text.slice(-200)),
  });
  const healthy = await fragile.compile(square);
  afterAll(() => fragile.close());

  const recursive = new DynamicMethod("Recursive", int);
  recursive
    .getILGenerator()
    .emit(OpCodes.Ldc_I4, 100_000)
    .emit(OpCodes.Localloc)
    .emit(OpCodes.Ldind_I4)
    .emit(OpCodes.Call, recursive)
    .emit(OpCodes.Add)
    .emit(OpCodes.Ret);

  test.each([
    ["an endless loop", E.loop(E.empty()), "took over 4000 ms"],
    ["a stack overflow", E.call(recursive), "the stack overflowed"],
    ["Environment.Exit", call("System.Environment", "Exit", k(3)), "exited with code 3"],
    ["a flood of output", E.loop(call("System.Console", "Write", k("x".repeat(100_000)))), "printed over 16 MB"],
  ])("%s", async (_, body, message) => {
    const kept = await fragile.createInstance(object);
    const [failure, next] = await Promise.allSettled([(await fragile.compile(E.lambda(body)))(), healthy(5)]);
    expect(failure.reason).toBeInstanceOf(HostError);
    expect(failure.reason.message).toContain(message);
    expect(next.value).toBe(25);
    await expect(kept.read()).rejects.toThrow("lost when this one restarted");
  });

  test("what compiled code prints cannot pass for a reply", async () => {
    const forged = '{"result":{"value":666}}\n';
    const raw = E.call(
      call("System.Console", "OpenStandardOutput"),
      "Write",
      null,
      k(new TextEncoder().encode(forged)),
      k(0),
      k(forged.length),
    );
    expect(
      await (await fragile.compile(E.lambda(E.block(call("System.Console", "Write", k(forged)), raw, k(1)))))(),
    ).toBe(1);
    await vi.waitFor(() => expect(output).toContain(forged + forged));
  });

  test("a closed host says so", async () => {
    await fragile.close();
    await expect(healthy(1)).rejects.toThrow("The .NET host was closed");
  });
});

describe("a host does not outlive its parent", () => {
  const start = (ending) => {
    const script = `import { DotnetHost, Expression as E, TypeUniverse } from "ilex";
      const host = await DotnetHost.start();
      const spin = await host.compile(E.lambda(E.loop(E.empty())));
      console.log(await (await host.compile(E.lambda(E.property(null, new TypeUniverse().get("System.Environment"), "ProcessId"))))());
      ${ending}`;
    return spawn(process.execPath, ["--input-type=module", "--eval", script], {
      cwd: root,
      stdio: ["ignore", "pipe", "inherit"],
    });
  };
  const isRunning = (id) => {
    try {
      // Where nothing reaps an orphan, it lingers as a zombie.
      return (
        process.kill(id, 0) &&
        !(process.platform === "linux" && readFileSync(`/proc/${id}/stat`, "utf8").includes(") Z "))
      );
    } catch {
      return false;
    }
  };

  test("that forgets to close it", async () => {
    const parent = start("");
    const [[printed], [code]] = await Promise.all([once(parent.stdout, "data"), once(parent, "exit")]);
    expect(code).toBe(0);
    await vi.waitFor(() => expect(isRunning(Number(printed))).toBe(false), { timeout: 20_000 });
  });

  test("that is killed during an endless call", async () => {
    const parent = start("await spin();");
    const id = Number((await once(parent.stdout, "data"))[0]);
    expect(isRunning(id)).toBe(true);
    parent.kill("SIGKILL");
    await vi.waitFor(() => expect(isRunning(id)).toBe(false), { timeout: 20_000 });
  });
});
