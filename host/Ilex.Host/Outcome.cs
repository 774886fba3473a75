using System.Collections;
using System.Reflection;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>What a call did: its result or its exception, and the state that it left its arguments in.</summary>
internal sealed record Outcome(object? Value, Exception? Error, object?[] Arguments)
{
    /// <summary>
    /// The task or the lazy sequence that the call gave, if the value or the exception came out of one.
    /// </summary>
    public object? Deferred { get; private init; }

    /// <summary>The bytes that the call allocated, which bound what its values can newly keep alive.</summary>
    public long Allocated { get; private init; }

    /// <summary>
    /// A task is awaited, and a lazy sequence run, since their exceptions are part of what the call does.
    /// </summary>
    public static Outcome Of(Func<object?[], object?> call, object?[] arguments, bool settle = true)
    {
        var before = GC.GetTotalAllocatedBytes();
        object? deferred = null;
        Outcome outcome;
        try
        {
            var value = call(arguments);
            value = settle ? Sequences.Awaiting(value) ?? value : value;
            deferred = settle && IsDeferred(value) ? value : null;
            outcome = new(deferred is null ? value : Settle(deferred), null, arguments);
        }
        catch (Exception error)
        {
            outcome = new(null, Unwrap(error), arguments);
        }
        return outcome with { Deferred = deferred, Allocated = GC.GetTotalAllocatedBytes() - before };
    }

    public static Exception Unwrap(Exception error) =>
        error is TargetInvocationException { InnerException: { } inner } ? inner : error;

    public static JsonObject Describe(Exception error) =>
        new()
        {
            ["type"] = (error is EndlessException ? typeof(InvalidOperationException) : error.GetType()).FullName,
            ["message"] = error.Message,
            ["stack"] = error.StackTrace ?? "",
            ["inner"] = error.InnerException is { } inner ? Describe(inner) : null,
        };

    /// <summary>Null unless it is a Task or a ValueTask.</summary>
    public static Task? AsTask(object value) =>
        value as Task ?? (Task?)AsTaskMethod(value.GetType())?.Invoke(value, null);

    public static object? ResultOf(Task finished) =>
        finished.GetType().GetProperty("Result") is { PropertyType.Name: not "VoidTaskResult" } result
            ? result.GetValue(finished)
            : null;

    private static MethodInfo? AsTaskMethod(Type type) =>
        type is { IsValueType: true, Namespace: "System.Threading.Tasks" } ? type.GetMethod("AsTask") : null;

    private static bool IsDeferred(object? value) =>
        value is Task or IQueryable or (IEnumerable and IEnumerator)
        || (value is not null && AsTaskMethod(value.GetType()) is not null);

    private static object? Settle(object deferred)
    {
        if (AsTask(deferred) is not { } task)
            return Sequences.ToArray(
                [.. Sequences.ItemsOf((IEnumerable)deferred)],
                Sequences.ItemTypeOf(deferred.GetType())
            );
        task.GetAwaiter().GetResult();
        return ResultOf(task);
    }
}
