using System.Diagnostics;
using System.Linq.Expressions;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Loader;
using FastExpressionCompiler;
using Formula = System.Linq.Expressions.Expression<System.Func<double, double, double>>;

/// <summary>The cost of compiling, in microseconds a tree or a method.</summary>
/// <param name="folder">Holds different formulas as lines of JSON, and the first thousand as Ilex compiled them.</param>
internal sealed class Compiling(string folder)
{
    private const int Batch = 1000;
    private readonly Formula[] trees =
    [
        .. File.ReadLines(Path.Combine(folder, "formulas.jsonl")).Select(line => (Formula)Ilex.TreeJson.Import(line)),
    ];
    private readonly byte[] image = File.ReadAllBytes(Path.Combine(folder, "Lambdas.dll"));
    private readonly Ilex.TreeCompiler compiler = new(new() { Engine = Ilex.CompilerEngine.Node });
    private int treesUsed;

    public object Measure(string request) =>
        request switch
        {
            "FEC" => Time(Batch, () => Array.ForEach(trees[..Batch], EmitOnly)),
            "Compile" => Time(Batch, () => Array.ForEach(trees[..Batch], tree => tree.Compile()(1, 2))),
            "load and call" => Time(Batch, () => LoadAndCall(image)),
            "CompileAll" => Time(Batch, () => CompileAndCall(Unseen(Batch))),
            "builders" => Time(10_000, () => BuildMethods(10_000)),
            _ => throw new ArgumentException($"There is no measurement {request}."),
        };

    /// <summary>A tree that the compiler had seen would come from its cache.</summary>
    private Formula[] Unseen(int count) => trees[treesUsed..(treesUsed += count)];

    private void CompileAndCall(Formula[] batch)
    {
        foreach (var function in compiler.CompileAll(batch))
            ((Func<double, double, double>)function)(1, 2);
    }

    private static double Time(int count, Action work)
    {
        var start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalMicroseconds / count;
    }

    private static void EmitOnly(Formula tree)
    {
        var method = new DynamicMethod("", typeof(double), [typeof(double), typeof(double)], true);
        if (!tree.CompileFastToIL(method.GetILGenerator()))
            throw new InvalidOperationException($"FEC refuses {tree}.");
    }

    private static void LoadAndCall(byte[] image)
    {
        var type = new AssemblyLoadContext(null).LoadFromStream(new MemoryStream(image)).GetType("Lambdas")!;
        foreach (var method in type.GetMethods(BindingFlags.Public | BindingFlags.Static))
            method.CreateDelegate<Func<double, double, double>>()(1, 2);
    }

    private static void BuildMethods(int count)
    {
        var assembly = new PersistedAssemblyBuilder(new AssemblyName("Built"), typeof(object).Assembly);
        var type = assembly.DefineDynamicModule("Built").DefineType("Methods", TypeAttributes.Public);
        for (var index = 0; index < count; index++)
        {
            var il = type.DefineMethod(
                    $"M{index}",
                    MethodAttributes.Public | MethodAttributes.Static,
                    typeof(int),
                    [typeof(int)]
                )
                .GetILGenerator();
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldc_I4, index);
            il.Emit(OpCodes.Add);
            il.Emit(OpCodes.Ret);
        }
        type.CreateType();
        assembly.Save(new MemoryStream());
    }
}
