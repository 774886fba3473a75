using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;
using Ilex;

/// <summary>Each public method of a suite is a check. The result of each is printed for tree-compiler.test.ts.</summary>
internal static class Check
{
    private static readonly JsonSerializerOptions Shown = new()
    {
        IncludeFields = true,
        NumberHandling = System.Text.Json.Serialization.JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    /// <summary>The test runs all the checks for each engine and each way of loading.</summary>
    public static TreeCompilerOptions Options { get; private set; } = new();

    public static TreeCompiler Compiler { get; private set; } = TreeCompiler.Shared;

    /// <summary>Where the test has put trees for the checks, and looks for what they write.</summary>
    public static string Folder { get; private set; } = "";

    public static void Main(string[] args)
    {
        Folder = args[0];
        Options = new() { Engine = Enum.Parse<CompilerEngine>(args[1]), Collectible = args[2] == "collectible" };
        Compiler = new(Options);
        var suites = typeof(Check).Assembly.GetTypes().Where(type => type.IsDefined(typeof(SuiteAttribute)));
        var results = suites
            .SelectMany(suite => suite.GetMethods(BindingFlags.Public | BindingFlags.Static))
            .Where(check => args.Length == 3 || args.Contains(check.Name) || args.Contains(check.DeclaringType!.Name))
            .ToDictionary(
                check => check.Name,
                check =>
                {
                    try
                    {
                        check.Invoke(null, null);
                        return "passed";
                    }
                    catch (TargetInvocationException error)
                    {
                        return error.InnerException!.ToString();
                    }
                }
            );
        Compiler.Dispose();
        Console.WriteLine(JsonSerializer.Serialize(results));
    }

    public static void That(
        bool holds,
        [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(holds))] string claim = ""
    )
    {
        if (!holds)
            throw new Exception($"Not so: {claim}");
    }

    public static void Equal(object? expected, object? actual, object? about = null) =>
        That(Show(expected) == Show(actual), $"{about} expected {Show(expected)}, but got {Show(actual)}");

    public static T Throws<T>(Action action)
        where T : Exception
    {
        try
        {
            action();
        }
        catch (T error)
        {
            return error;
        }
        throw new Exception($"Expected a {typeof(T)}.");
    }

    /// <summary>A call's result, or the type of its exception.</summary>
    public static string Outcome(Func<object?> call)
    {
        try
        {
            return Show(call());
        }
        catch (Exception error)
        {
            return (error is TargetInvocationException ? error.InnerException! : error).GetType().Name;
        }
    }

    /// <summary>Each lambda takes no arguments.</summary>
    public static void AgreesWithCompile(params Expression[] bodies)
    {
        foreach (var lambda in bodies.Select(body => Expression.Lambda(body)))
            Equal(
                Outcome(() => lambda.Compile().DynamicInvoke()),
                Outcome(() => Compiler.Compile(lambda).DynamicInvoke()),
                lambda
            );
    }

    /// <summary>Whether the JIT can profile it, which it cannot a DynamicMethod.</summary>
    public static bool IsInModule(Delegate compiled) => compiled.Method.DeclaringType is not null;

    public static bool IsFreed(WeakReference reference)
    {
        for (var attempt = 0; attempt < 20 && reference.IsAlive; attempt++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
        return !reference.IsAlive;
    }

    public static void AgreesWithCompile<T>(T[] inputs, params Expression<Func<T, object?>>[] lambdas)
    {
        foreach (var (lambda, compiled) in lambdas.Zip(Compiler.CompileAll(lambdas)))
        {
            var (ours, theirs) = ((Func<T, object?>)compiled, lambda.Compile());
            foreach (var input in inputs)
                Equal(Outcome(() => theirs(input)), Outcome(() => ours(input)), lambda);
        }
    }

    private static string Show(object? value) =>
        value is Expression or MemberInfo
            ? $"{value}"
            : $"{value?.GetType().Name} {JsonSerializer.Serialize(value, Shown)}";
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class SuiteAttribute : Attribute;
