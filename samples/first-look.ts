// Builds a tree, compiles it, and runs it on .NET beside Expression.Compile.
import { compile, DotnetHost, Expression as E, Types } from "ilex";

const x = E.parameter(Types.int32, "x");
const square = E.lambda(E.multiplyChecked(x, x), x);
console.log(`Tree\n  ${square}\n`);

const assembly = compile({ Square: square }, { assemblyName: "Demo", typeName: "Demo.Lambdas" });
console.log(`${assembly}\n`);

const host = await DotnetHost.start();
const { rows, agrees } = await host.compare(square, [[12], [-3], [46341]]);
await host.close();

const line = (...cells: unknown[]) =>
  console.log(
    cells
      .map((cell, index) => String(cell).padEnd(index ? 26 : 7))
      .join("")
      .trimEnd(),
  );
line("x", "Ilex", "Expression.Compile");
for (const { arguments: args, ilex, dotnet } of rows) {
  line(args, ilex.exception?.type ?? ilex.value, dotnet.exception?.type ?? dotnet.value);
}
console.log(agrees ? "\nThey agree." : "\nThey differ.");
