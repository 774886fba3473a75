using System.Diagnostics;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using System.Text.Json;
using FastExpressionCompiler;

internal sealed record Figure(string Name, double Nanoseconds, double Bytes, string Results);

/// <summary>
/// Times workloads on one contender. Each has a process to itself, because the JIT specialises shared code,
/// such as LINQ's, for whichever delegate it sees first.
/// </summary>
internal sealed class Race(string contender)
{
    private const int Rounds = 9;
    private readonly Ilex.TreeCompiler compiler = new();

    /// <summary>The inputs are used in turn, and their count must be a power of two.</summary>
    public Figure Run<T, TResult>(string name, Expression<Func<T, TResult>> tree, Func<T, TResult> byHand, params T[] inputs)
    {
        var function = contender switch
        {
            "Ilex" => compiler.Compile(tree),
            "Compile" => tree.Compile(),
            "Interpreter" => tree.Compile(preferInterpretation: true),
            "FEC" => tree.CompileFast(ifFastFailedReturnNull: true) ?? throw new InvalidOperationException($"FEC refuses {name}."),
            _ => byHand,
        };
        // This lets the JIT reach its last tier, and finds how many calls take about 10 ms.
        var count = 100;
        for (var clock = Stopwatch.StartNew(); clock.ElapsedMilliseconds < 400;) count = (int)(10e6 / Time(function, inputs, count).Nanoseconds) + 1;
        var (nanoseconds, bytes) = Enumerable.Range(0, Rounds).Select(_ => Time(function, inputs, count)).Order().ElementAt(Rounds / 2);
        return new Figure(name, nanoseconds, bytes, JsonSerializer.Serialize(inputs.Select(function)));
    }

    // With no profile of this loop, the JIT cannot inline the workload into it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static (double Nanoseconds, double Bytes) Time<T, TResult>(Func<T, TResult> function, T[] inputs, int count)
    {
        var (bytes, start) = (GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
        for (var index = 0; index < count; index++) function(inputs[index & (inputs.Length - 1)]);
        var elapsed = Stopwatch.GetElapsedTime(start);
        return (elapsed.TotalNanoseconds / count, (GC.GetAllocatedBytesForCurrentThread() - bytes) / (double)count);
    }
}
