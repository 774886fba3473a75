using Ilex;

namespace Library;

public static class Rules
{
    private sealed record Rate(decimal Percent);

    public static decimal Taxed(decimal price, decimal percent)
    {
        var rate = new Rate(percent);
        return new TreeCompiler().Compile<Func<decimal, decimal>>(net => net * (1 + rate.Percent / 100))(price);
    }

    [Precompile]
    private static async Task Trees()
    {
        await Task.Yield();
        Taxed(0, 0);
    }
}
