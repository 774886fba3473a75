using Ilex;
using Mapster;

var order = new Order(new("Ada"), [new("wreath", 2, 9.5m), new("ivy", 1, 4m)]);
var summary = order.Adapt<Order, Summary>(Mappings.Create(TreeCompiler.Shared));
Console.WriteLine(
    $"{summary.CustomerName} owes {summary.Total} for {string.Join(" and ", summary.Lines.Select(line => line.Product))}"
);

internal static class Mappings
{
    public static TypeAdapterConfig Create(TreeCompiler compiler)
    {
        var config = new TypeAdapterConfig { Compiler = compiler.Compile };
        config.NewConfig<Order, Summary>().Map(to => to.Total, from => from.Lines.Sum(line => line.Count * line.Price));
        return config;
    }

    /// <summary>
    /// The build calls this. Mapster compiles the mappings that it has been told of, but those of lists and nested objects only
    /// when it first meets them, so an example goes through it too.
    /// </summary>
    [Precompile]
    private static void Precompile(TreeCompiler compiler)
    {
        var config = Create(compiler);
        config.Compile();
        new Order(new(""), [new("", 0, 0)]).Adapt<Order, Summary>(config);
    }
}

internal sealed record Customer(string Name);

internal sealed record Line(string Product, int Count, decimal Price);

internal sealed record Order(Customer Customer, Line[] Lines);

internal sealed record LineSummary(string Product);

internal sealed record Summary(string CustomerName, decimal Total, List<LineSummary> Lines);
