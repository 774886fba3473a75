// Calls libc with structs: one comes back by value, and the other is filled through a pointer.
import { AssemblyBuilder, compileToMethod, DotnetHost, Expression as E, Types } from "ilex";

const assembly = new AssemblyBuilder("Native");
const { int32, int64, intPtr } = Types;

const division = assembly.defineType("Native.Division", { kind: "struct" });
for (const name of ["Quotient", "Remainder"]) division.defineField(name, int32);

// C's struct tm, of which only the date is wanted. The size leaves room for the rest.
const time = assembly.defineType("Native.Time", { kind: "struct", layout: "explicit", size: 64 });
for (const [index, name] of ["Day", "Month", "Year"].entries())
  time.defineField(name, int32, { offset: 12 + 4 * index });

const libc = assembly.defineType("Native.Libc", { static: true });
const imported = { static: true, dllImport: { library: "libc", callingConvention: "cdecl" } } as const;
const div = libc.defineMethod("div", imported, division, [int32, int32]);
const gmtime = libc.defineMethod("gmtime_r", imported, intPtr, [
  { name: "seconds", type: int64.makeByRefType(), in: true },
  { name: "result", type: time.makeByRefType(), out: true },
]);

const [seconds, parts] = [E.parameter(int64, "seconds"), E.variable(time, "parts")];
const part = (name: string, base: number) => E.add(E.field(parts, name), E.constant(base));
const date = E.new(
  Types.dateTime.getConstructor([int32, int32, int32]),
  part("Year", 1900),
  part("Month", 1),
  part("Day", 0),
);
const dateAt = libc.defineMethod("DateAt", { static: true });
compileToMethod(E.lambda(E.block([parts], E.call(gmtime, seconds, parts), date), seconds), dateAt);

const host = await DotnetHost.start();
const { Quotient, Remainder } = (await host.invoke(div, 17, 5)) as Record<string, number>;
console.log(`17 = 5 x ${Quotient} + ${Remainder}`);
console.log(`A billion seconds in, it was ${String(await host.invoke(dateAt, 1_000_000_000)).slice(0, 10)}`);
await host.close();
