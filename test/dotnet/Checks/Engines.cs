using System.Diagnostics;
using System.Linq.Expressions;
using System.Reflection;
using Ilex;
using static System.Linq.Expressions.Expression;
using static Check;

/// <summary>Starting, stopping and sharing the engine. tree-compiler.test.ts wrote the scripts that stand in for Node.</summary>
[Suite]
internal static class Engines
{
    private static readonly TreeCompilerOptions OnNode = new() { Engine = CompilerEngine.Node };

    private static T With<T>(string variable, string? value, Func<T> work)
    {
        var before = Environment.GetEnvironmentVariable(variable);
        Environment.SetEnvironmentVariable(variable, value);
        try
        {
            return work();
        }
        finally
        {
            Environment.SetEnvironmentVariable(variable, before);
        }
    }

    private static int One(TreeCompilerOptions options)
    {
        using var compiler = new TreeCompiler(options);
        return compiler.Compile<Func<int>>(() => 1)();
    }

    private static object? Inside(object? owner, string field) =>
        owner?.GetType().GetField(field, BindingFlags.NonPublic | BindingFlags.Instance)!.GetValue(owner);

    private static object? EngineOf(TreeCompiler compiler) => Inside(Inside(compiler, "service"), "engine");

    private static void Kill(object engine)
    {
        if (Options.Engine == CompilerEngine.V8)
            engine.GetType().GetMethod("Stop")!.Invoke(engine, null);
        else if (Inside(engine, "process") is Process process)
        {
            process.Kill();
            process.WaitForExit();
        }
    }

    private static LambdaExpression Large(int size) =>
        Lambda(Block(Enumerable.Range(0, size).Select(each => Negate(Constant(each)))));

    public static void TheCallInFlightFailsIfTheEngineStopsAndTheNextWorks()
    {
        using var compiler = new TreeCompiler(Options);
        // It is stopped while it is still starting, so within the call.
        var call = Task.Run(() => compiler.Compile(Large(20_000)));
        SpinWait.SpinUntil(() => EngineOf(compiler) is not null);
        Kill(EngineOf(compiler)!);
        That(Throws<IlexException>(() => call.GetAwaiter().GetResult()).Message.Contains("stopped during this call"));
        var one = compiler.Compile<Func<int>>(() => 1);

        Kill(EngineOf(compiler)!);
        Check.Equal(2, compiler.Compile<Func<int>>(() => 2)());
        compiler.Dispose();
        Check.Equal(1, one());
        Throws<ObjectDisposedException>(() => compiler.Compile<Func<int>>(() => 3));
    }

    public static void ACompileThatTakesTooLongIsStopped()
    {
        using var compiler = new TreeCompiler(
            new() { Engine = Options.Engine, Timeout = TimeSpan.FromMilliseconds(20) }
        );
        That(Throws<IlexException>(() => compiler.Compile(Large(50_000))).InnerException is TimeoutException);
        var silent = new TreeCompilerOptions { Timeout = TimeSpan.FromMilliseconds(200) };
        var error = With("ILEX_CLI", Path.Combine(Folder, "silent"), () => Throws<IlexException>(() => One(silent)));
        That(error.Message.Contains("did not answer within 0.2 seconds"));
    }

    public static void AShapeThatIsCachedDoesNotWaitForTheEngine()
    {
        var kept = Compiler.Compile<Func<int>>(() => 77);
        // Whoever has the engine holds this, however large its tree.
        lock (Inside(Inside(Compiler, "store"), "compiling")!)
            Check.Equal(
                77,
                Task.Run(() => Compiler.Compile<Func<int>>(() => 77)()).WaitAsync(TimeSpan.FromMinutes(1)).Result
            );
        GC.KeepAlive(kept);
    }

    public static void AMissingEngineIsNamedUnlessThereIsAFallback()
    {
        var error = With("ILEX_CLI", Path.Combine(Folder, "nowhere"), () => Throws<IlexException>(() => One(new())));
        That(error.Message.Contains("nowhere. Install Node 20") && error.Message.Contains("Ilex.V8"));
        var falling = new TreeCompilerOptions { Engine = CompilerEngine.Node, Fallback = _ => () => -1 };
        Check.Equal((-1, 1), (With("PATH", "", () => One(falling)), One(falling)));
    }

    public static void NodeIsNotTakenFromTheWorkingFolderNorSteeredByItsOptions()
    {
        var before = Environment.CurrentDirectory;
        Environment.CurrentDirectory = Folder;
        var options = $"--input-type=module --require {Path.Combine(Folder, "noisy.cjs")}";
        var result = With("PATH", $".::{Environment.GetEnvironmentVariable("PATH")}", () =>
            With("NODE_OPTIONS", options, () => One(OnNode))
        );
        Environment.CurrentDirectory = before;
        That(result == 1 && !File.Exists(Path.Combine(Folder, "ran")));
    }

    public static void TheCommandServesALargeBatchAfterWhatAScriptPrints()
    {
        using var compiler = new TreeCompiler(OnNode);
        var trees = Enumerable.Range(0, 1000).Select(each => Lambda(Constant($"{each}{new string('.', 2000)}")));
        var compiled = With("ILEX_CLI", Path.Combine(Folder, "wrapper"), () => compiler.CompileAll(trees));
        That(((string)compiled[999].DynamicInvoke()!).StartsWith("999."));
    }
}
