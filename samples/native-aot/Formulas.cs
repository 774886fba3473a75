using System.Linq.Expressions;

/// <summary>The trees. A real program might build them from a rule file or a schema.</summary>
internal static class Formulas
{
    public static readonly Expression<Func<double, double, double>> Curve = (x, y) =>
        (x * x + y * y) / (1 + x * y) - 3.5 * x + y / 7 + (x > y ? x - y : y - x) * 0.25;

    public static readonly Expression<Func<string[], string>> Longest = words =>
        words.OrderByDescending(word => word.Length).First();
}
