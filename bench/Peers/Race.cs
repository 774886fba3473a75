using System.Diagnostics;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using System.Text.Json;
using FastExpressionCompiler;

internal sealed record Report(string Name, double Bytes, string Results);

/// <summary>
/// Times workloads on one contender. Each has a process to itself, because the JIT specialises shared code,
/// such as LINQ's, for whichever delegate it sees first.
/// </summary>
internal sealed class Race(string group, string contender)
{
    private const double NanosecondsInTurn = 3e6;
    private readonly Ilex.TreeCompiler compiler = new();
    private readonly Dictionary<string, Func<(double Nanoseconds, double Bytes)>> turns = [];
    private readonly Dictionary<string, string> results = [];

    /// <summary>The first request warms all up. Later ones name a workload, and get its nanoseconds a call.</summary>
    public object Measure(string request) => turns.Count == 0 ? WarmUp() : turns[request]().Nanoseconds;

    private Report[] WarmUp()
    {
        if (group == "orders")
            new OrderWorkloads(this).EnterAll();
        else if (group == "language")
            LanguageWorkloads.EnterAll(this);
        else
            Workloads.EnterAll(this);
        // Until what was set up has reached the oldest generation, every collection looks through it.
        for (var generation = 0; generation < GC.MaxGeneration; generation++)
            GC.Collect();
        // The JIT moves a method to its next tier only after a pause in which no new code has run.
        for (var clock = Stopwatch.StartNew(); clock.ElapsedMilliseconds < 2500; )
        {
            foreach (var turn in turns.Values)
                turn();
        }
        return [.. turns.Select(each => new Report(each.Key, each.Value().Bytes, results[each.Key]))];
    }

    /// <summary>The inputs are used in turn, and their count must be a power of two.</summary>
    public void Enter<T, TResult>(
        string name,
        Expression<Func<T, TResult>> tree,
        Func<T, TResult> byHand,
        params T[] inputs
    ) => Enter(name, tree, byHand, byHand, inputs);

    public void Enter<T, TResult>(
        string name,
        Expression<Func<T, TResult>> tree,
        Func<T, TResult> byHand,
        Func<T, TResult> tuned,
        T[] inputs
    )
    {
        // Every process compiles it, so that all have the same threads and heap, on which a collection's time depends.
        var compiled = compiler.Compile(tree);
        var function = contender switch
        {
            "Ilex" => compiled,
            "Compile" => tree.Compile(),
            "Interpreter" => tree.Compile(preferInterpretation: true),
            "FEC" => tree.CompileFast(ifFastFailedReturnNull: true)
                ?? throw new InvalidOperationException($"FEC refuses {name}."),
            "Tuned" => tuned,
            _ => byHand,
        };
        Add(name, function, inputs);
    }

    /// <summary>Ilex compiles the very text that the C# compiler made <paramref name="byHand"/> from.</summary>
    public void EnterText<T, TResult>(
        string name,
        Func<T, TResult> byHand,
        T[] inputs,
        [CallerArgumentExpression(nameof(byHand))] string text = ""
    )
    {
        var options = new Ilex.TextOptions { Trusted = true, References = [typeof(Race).Assembly] };
        var compiled = compiler.Compile<Func<T, TResult>>(text, options);
        Add(name, contender == "Ilex" ? compiled : byHand, inputs);
    }

    private void Add<T, TResult>(string name, Func<T, TResult> function, T[] inputs)
    {
        results[name] = JsonSerializer.Serialize(inputs.Select(function));
        var count = 100;
        turns[name] = () =>
        {
            var figures = Time(function, inputs, count);
            count = (int)(NanosecondsInTurn / figures.Nanoseconds) + 1;
            return figures;
        };
    }

    // With no profile of this loop, the JIT cannot inline the workload into it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static (double Nanoseconds, double Bytes) Time<T, TResult>(Func<T, TResult> function, T[] inputs, int count)
    {
        var (bytes, start) = (GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp());
        for (var index = 0; index < count; index++)
            function(inputs[index & (inputs.Length - 1)]);
        var elapsed = Stopwatch.GetElapsedTime(start);
        return (elapsed.TotalNanoseconds / count, (GC.GetAllocatedBytesForCurrentThread() - bytes) / (double)count);
    }
}
