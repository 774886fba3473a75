// Applies formulas that users typed to the rows of a table.
import { compile, DotnetHost, type LambdaExpression, parseLambda, SourceError, Types } from "ilex";

const columns = {
  Product: Types.string,
  Price: Types.decimal,
  Count: Types.int32,
  Discount: Types.decimal.makeNullableType(),
};
const rows = [
  ["holly wreath", "24.50", 5, "0.10"],
  ["ivy", "3.20", 12, null],
];
const formulas = {
  Total: "Math.Round(Price * Count * (1 - (Discount ?? 0)), 2)",
  Large: "Price * Count > 100",
  Label: '$"{Count} x {Product.ToUpperInvariant()}"',
  Mistyped: "Prise * Count",
  Prying: "Product.GetType().Assembly.Location",
};

const lambdas = new Map<string, LambdaExpression>();
for (const [name, text] of Object.entries(formulas)) {
  try {
    lambdas.set(name, parseLambda(text, { parameters: columns, fileName: name }));
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    console.log(error.message);
  }
}

const host = await DotnetHost.start({ timeout: 5000 });
for (const method of compile(lambdas).methods) {
  const formula = await host.createDelegate(method);
  console.log(`${method.name}: ${(await Promise.all(rows.map((row) => formula(...row)))).join(" | ")}`);
}
await host.close();
