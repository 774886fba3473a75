using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Ilex;

internal sealed class Order
{
    public double Weight { get; set; }
    public string Customer { get; set; } = "";
    public List<int> Prices { get; set; } = [];
}

internal static class Workloads
{
    [Precompile]
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "The C# beside each tree uses its members.")]
    public static Dictionary<string, Dictionary<string, Func<double>>> All()
    {
        var (least, name) = (20, "Ada");
        return new()
        {
            ["numeric formula"] = Contenders<double>(
                (o, y) =>
                    (o.Weight * o.Weight + y * y) / (1 + o.Weight * y)
                    - 3.5 * o.Weight
                    + y / 7
                    + (o.Weight > y ? o.Weight - y : y - o.Weight) * 0.25,
                (o, y) =>
                    (o.Weight * o.Weight + y * y) / (1 + o.Weight * y)
                    - 3.5 * o.Weight
                    + y / 7
                    + (o.Weight > y ? o.Weight - y : y - o.Weight) * 0.25
            ),
            ["rule with captured variables"] = Contenders<bool>(
                (o, y) => o.Weight + y > least && o.Customer == name,
                (o, y) => o.Weight + y > least && o.Customer == name
            ),
            ["mapping"] = Contenders<Order>(
                (o, y) =>
                    new Order
                    {
                        Weight = y,
                        Customer = o.Customer,
                        Prices = o.Prices,
                    },
                (o, y) =>
                    new Order
                    {
                        Weight = y,
                        Customer = o.Customer,
                        Prices = o.Prices,
                    }
            ),
            ["query over a list"] = Contenders<int>(
                (o, y) => o.Prices.Count(price => price > least),
                (o, y) => o.Prices.Count(price => price > least)
            ),
        };
    }

    private static Dictionary<string, Func<double>> Contenders<T>(
        Expression<Func<Order, double, T>> tree,
        Func<Order, double, T> csharp
    )
    {
        var (ours, theirs) = (tree.CompileIlex(), tree.Compile());
        var order = new Order
        {
            Weight = 30,
            Customer = "Ada",
            Prices = [.. Enumerable.Range(15, 12)],
        };
        object? Shown(T result) => result is Order made ? (made.Weight, made.Customer, made.Prices) : result;
        if (!Equals(Shown(ours(order, 2)), Shown(csharp(order, 2))))
            throw new InvalidOperationException($"{tree} gives the wrong result.");
        return new()
        {
            ["Ilex"] = () => Time(ours, order, 200_000),
            ["C#"] = () => Time(csharp, order, 200_000),
            ["Compile"] = () => Time(theirs, order, 2_000),
        };
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double Time<T>(Func<Order, double, T> function, Order order, int calls)
    {
        var start = Stopwatch.GetTimestamp();
        for (var call = 0; call < calls; call++)
            function(order, call);
        return Stopwatch.GetElapsedTime(start).TotalNanoseconds / calls;
    }
}
