using System.Diagnostics;
using System.Linq.Expressions;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Loader;
using FastExpressionCompiler;
using Formula = System.Linq.Expressions.Expression<System.Func<double, double, double>>;

/// <summary>The cost of compiling, in microseconds a tree or a method.</summary>
internal static class Compiling
{
    private const int Batch = 1000;
    private const int Rounds = 9;

    /// <param name="folder">Holds different formulas as lines of JSON, and the first thousand as Ilex compiled them.</param>
    public static object Measure(string folder)
    {
        var trees = File.ReadLines(Path.Combine(folder, "formulas.jsonl")).Select(line => (Formula)Ilex.TreeJson.Import(line)).ToArray();
        var image = File.ReadAllBytes(Path.Combine(folder, "Lambdas.dll"));
        using var compiler = new Ilex.TreeCompiler();
        return new
        {
            FecEmit = Median(Batch, _ => Array.ForEach(trees[..Batch], EmitOnly), 60),
            CompileToResult = Median(Batch, _ => Array.ForEach(trees[..Batch], tree => tree.Compile()(1, 2))),
            LoadToResult = Median(Batch, _ => LoadAndCall(image)),
            LibraryToResult = Median(Batch, round => Array.ForEach([.. compiler.CompileAll(trees.AsSpan(round * Batch, Batch).ToArray())], each => ((Func<double, double, double>)each)(1, 2))),
            PersistedBuilder = Median(10_000, _ => BuildMethods(10_000), 30),
            OneAtATime = OneAtATime(trees),
        };
    }

    private static double Median(int count, Action<int> work, int rounds = Rounds) =>
        Enumerable.Range(0, rounds).Select(round => Time(count, () => work(round))).Order().ElementAt(rounds / 2);

    private static double Time(int count, Action work)
    {
        var start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalMicroseconds / count;
    }

    private static void EmitOnly(Formula tree)
    {
        var method = new DynamicMethod("", typeof(double), [typeof(double), typeof(double)], true);
        if (!tree.CompileFastToIL(method.GetILGenerator())) throw new InvalidOperationException($"FEC refuses {tree}.");
    }

    private static void LoadAndCall(byte[] image)
    {
        var type = new AssemblyLoadContext(null).LoadFromStream(new MemoryStream(image)).GetType("Lambdas")!;
        foreach (var method in type.GetMethods(BindingFlags.Public | BindingFlags.Static)) method.CreateDelegate<Func<double, double, double>>()(1, 2);
    }

    private static void BuildMethods(int count)
    {
        var assembly = new PersistedAssemblyBuilder(new AssemblyName("Built"), typeof(object).Assembly);
        var type = assembly.DefineDynamicModule("Built").DefineType("Methods", TypeAttributes.Public);
        for (var index = 0; index < count; index++)
        {
            var il = type.DefineMethod($"M{index}", MethodAttributes.Public | MethodAttributes.Static, typeof(int), [typeof(int)]).GetILGenerator();
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldc_I4, index);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Ret);
        }
        type.CreateType();
        assembly.Save(new MemoryStream());
    }

    /// <summary>The time of each thousand, and the memory that the process keeps for each tree.</summary>
    private static object OneAtATime(Formula[] trees)
    {
        using var compiler = new Ilex.TreeCompiler();
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        var before = Environment.WorkingSet;
        var thousands = trees.Chunk(Batch).Select(chunk => Time(Batch, () => Array.ForEach(chunk, tree => compiler.Compile(tree)(1, 2)))).ToArray();
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return new { Thousands = thousands, Kilobytes = (Environment.WorkingSet - before) / 1024.0 / trees.Length };
    }
}
