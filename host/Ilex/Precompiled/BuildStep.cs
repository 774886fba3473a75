using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Ilex;

/// <summary>Calls the [Precompile] methods of some assemblies, and writes their trees. host/Ilex.Precompiler starts it.</summary>
[RequiresUnreferencedCode("It runs in the build, before trimming.")]
internal static class BuildStep
{
    /// <summary>Gives the errors. If there are any, it writes nothing.</summary>
    public static string[] Run(MethodInfo[] methods, string path, string target)
    {
        var recording = Recording.Current = new Recording();
        var compiler = TreeCompiler.Shared;
        foreach (var method in methods)
        {
            recording.Method = $"{method.DeclaringType}.{method.Name}";
            if (Call(method, compiler, recording) is { } failure)
                recording.Failures.Add(failure);
        }
        var trees = recording.Trees;
        if (trees.Length == 0)
            return [.. recording.Failures];

        byte[] Write(params RecordedTree[] some) =>
            compiler.Requests.Precompile(some, Path.GetFileNameWithoutExtension(path), target);
        try
        {
            var image = Write(trees);
            if (recording.Failures.Count == 0)
                File.WriteAllBytes(path, image);
            return [.. recording.Failures];
        }
        catch (Exception error) when (error is not IOException)
        {
            string[] culprits =
            [
                .. trees.SelectMany(tree =>
                    FailureOf(() => Write(tree)) is { } own ? [$"{tree.Failure}: {own.Message}"] : Array.Empty<string>()
                ),
            ];
            return
            [
                .. recording.Failures,
                .. culprits.DefaultIfEmpty($"The trees cannot be precompiled together: {error.Message}"),
            ];
        }
    }

    private static string? Call(MethodInfo method, TreeCompiler compiler, Recording recording)
    {
        var parameters = method.GetParameters();
        var takesCompiler = parameters is [{ ParameterType: var type }] && type == typeof(TreeCompiler);
        if (!method.IsStatic || method.ContainsGenericParameters || (parameters.Length > 0 && !takesCompiler))
            return $"{recording.Method} has [Precompile], so it must be static, not generic, and take a TreeCompiler or nothing.";
        var error = FailureOf(() =>
            Finish(method.Invoke(null, BindingFlags.DoNotWrapExceptions, null, takesCompiler ? [compiler] : [], null))
        );
        for (var cause = error; cause is not null; cause = cause.InnerException)
        {
            if (recording.Refused is var (refusal, tree) && refusal == cause)
                return $"{recording.Method} cannot precompile {tree}: {cause.Message}";
        }
        return error is null ? null : $"{recording.Method} threw {error}";
    }

    /// <summary>A method may not have compiled its trees by the time that it returns.</summary>
    private static void Finish(object? result)
    {
        ((result as ValueTask?)?.AsTask() ?? result as Task)?.GetAwaiter().GetResult();
        foreach (var _ in result as IEnumerable<object> ?? []) { }
    }

    private static Exception? FailureOf(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }
}
