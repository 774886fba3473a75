/** Texts to start from, by their titles. The first is shown when the address has none. */
export const examples = new Map([
  [
    "A query",
    `// The optimiser turns this query into a loop.
(List<int> prices, int least) => prices
    .Where(price => price >= least)
    .Sum(price => price * 2)`,
  ],
  [
    "A loop",
    `(int n, int limit) =>
{
    long product = 1;
    while (n > 1 && product < limit)
        product *= n--;
    return product;
}`,
  ],
  ["A closure", "(int step) =>\n{\n    var total = 0;\n    return () => total += step;\n}"],
  ["A set of values", '(string code) =>\n    code == "DE" || code == "FR" || code == "IT" || code == "ES"'],
  ["Nullable arithmetic", "(int? width, int? height) => width * height + 1 ?? 0"],
  [
    "Exceptions",
    `(string text) =>
{
    try { return checked(int.Parse(text) * 1000); }
    catch (FormatException) when (text == "") { return 0; }
}`,
  ],
  [
    "A lambda file",
    `using static System.Math;

var Square = (double x) => x * x;
var Length = (double x, double y) => Sqrt(Square(x) + Square(y));`,
  ],
]);
