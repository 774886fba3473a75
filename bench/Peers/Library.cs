using System.Diagnostics;
using System.Linq.Expressions;
using System.Reflection;
using Ilex;
using static System.Linq.Expressions.Expression;

/// <summary>What the .NET library costs, tree by tree. Times are microseconds, through to a tree's first result.</summary>
internal sealed class Library(CompilerEngine engine, bool collectible)
{
    private const int Turn = 200;
    private readonly TreeCompiler compiler = new(new() { Engine = engine, Collectible = collectible });
    private readonly List<Delegate> kept = [];
    private int treesMade;

    public object Measure(string request) =>
        request.Split(' ') switch
        {
            ["Ilex", var kind] => Time(kind, compiler.Compile),
            ["Compile", var kind] => Time(kind, tree => tree.Compile()),
            ["keep", var count] => Make(int.Parse(count), kept.Add),
            ["drop", var count] => Make(int.Parse(count), _ => { }),
            ["memory"] => Memory(),
            ["beside"] => HitsBesideALargeTree(),
            _ => throw new ArgumentException($"There is no measurement {request}."),
        };

    private Expression<Func<int, int>> Tree(string kind)
    {
        var (number, x) = (++treesMade, Parameter(typeof(int), "x"));
        if (kind == "seen")
            return y => y + number;
        if (kind == "new")
            return Lambda<Func<int, int>>(Add(x, Constant(number)), x);
        if (kind == "call")
            return Lambda<Func<int, int>>(Add(Call(typeof(Math), "Abs", null, x), Constant(number)), x);
        if (kind == "formula")
        {
            // x > n ? (x * n + 7) / Abs(x - 3) : Max(x - n, 5) * x
            var (n, math) = (Constant(number), typeof(Math));
            var ratio = Divide(Add(Multiply(x, n), Constant(7)), Call(math, "Abs", null, Subtract(x, Constant(3))));
            var scaled = Multiply(Call(math, "Max", null, Subtract(x, n), Constant(5)), x);
            return Lambda<Func<int, int>>(Condition(GreaterThan(x, n), ratio, scaled), x);
        }
        var each = Parameter(typeof(int), "each");
        var test = Lambda(GreaterThan(Add(each, Constant(number)), x), each);
        return Lambda<Func<int, int>>(
            Call(typeof(Enumerable), "Count", [typeof(int)], Constant(new List<int> { 1, 2 }), test),
            x
        );
    }

    private double Time(string kind, Func<Expression<Func<int, int>>, Func<int, int>> compile)
    {
        var trees = Enumerable.Range(0, Turn).Select(_ => Tree(kind)).ToArray();
        var start = Stopwatch.GetTimestamp();
        foreach (var tree in trees)
            compile(tree)(1);
        return Stopwatch.GetElapsedTime(start).TotalMicroseconds / Turn;
    }

    private int Make(int count, Action<Delegate> use)
    {
        for (var index = 0; index < count; index++)
        {
            var compiled = compiler.Compile(Tree("call"));
            if (compiled(1) != treesMade + 1)
                throw new InvalidOperationException($"Tree {treesMade} gives the wrong result.");
            use(compiled);
        }
        return count;
    }

    /// <summary>The mean time of a shape that has been seen, while another thread compiles, and how long that takes.</summary>
    private double[] HitsBesideALargeTree()
    {
        var held = compiler.Compile(Tree("seen"));
        var large = Lambda(Block(Enumerable.Range(0, 200_000).Select(_ => Negate(Constant(++treesMade)))));
        var (start, times) = (Stopwatch.GetTimestamp(), new List<double>());
        for (var compiling = Task.Run(() => compiler.Compile(large)); !compiling.IsCompleted; Thread.Sleep(1))
            times.Add(Time("seen", compiler.Compile));
        GC.KeepAlive(held);
        return [times.Average(), Stopwatch.GetElapsedTime(start).TotalMicroseconds];
    }

    /// <summary>The resident kilobytes of this process and of Node's, and this one's memory mappings.</summary>
    private double[] Memory()
    {
        for (var round = 0; round < 3; round++)
        {
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            GC.WaitForPendingFinalizers();
        }
        static object? Inside(object? owner, string field) =>
            owner?.GetType().GetField(field, BindingFlags.NonPublic | BindingFlags.Instance)?.GetValue(owner);
        var node = Inside(Inside(Inside(compiler, "service"), "engine"), "process") as Process;
        node?.Refresh();
        return
        [
            Environment.WorkingSet / 1024.0,
            (node?.WorkingSet64 ?? 0) / 1024.0,
            File.ReadLines("/proc/self/maps").Count(),
        ];
    }
}
