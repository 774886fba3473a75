using System.Runtime.CompilerServices;
using Ilex;

internal static class Program
{
    /// <summary>The build calls this, and ships each tree that it compiles.</summary>
    [Precompile]
    private static void Trees()
    {
        Mapper.Create<Order, OrderRow>();
        CostsOver(0);
    }

    private static void Main()
    {
        Console.WriteLine($"Can generate code: {RuntimeFeature.IsDynamicCodeSupported}");
        Order[] orders = [new(7, DayOfWeek.Friday, [40, 85]), new(8, DayOfWeek.Monday, [12])];
        var toRow = Mapper.Create<Order, OrderRow>();
        foreach (var row in orders.Where(CostsOver(100)).Select(toRow))
            Console.WriteLine($"Order {row.Number} was placed on {row.Day}");
    }

    // The limit is captured, so one precompiled tree serves for any.
    private static Func<Order, bool> CostsOver(int limit) =>
        TreeCompiler.Shared.Compile<Func<Order, bool>>(order => order.Prices.Sum(price => price) > limit);
}

internal sealed record Order(int Number, DayOfWeek Day, int[] Prices);

internal sealed class OrderRow
{
    public long Number { get; set; }
    public string? Day { get; set; }
}
