using System.Collections;
using System.Reflection;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>What a call did: its result or its exception, and the state that it left its arguments in.</summary>
internal sealed record Outcome(object? Value, Exception? Error, object?[] Arguments)
{
    /// <summary>A task is awaited, and a lazy sequence run, since their exceptions are part of what the call does.</summary>
    public static Outcome Of(Func<object?[], object?> call, object?[] arguments, bool settle = true)
    {
        try
        {
            var value = call(arguments);
            return new(settle ? Settle(value) : value, null, arguments);
        }
        catch (Exception error)
        {
            return new(
                null,
                error is TargetInvocationException { InnerException: { } inner } ? inner : error,
                arguments
            );
        }
    }

    public JsonObject ToJson(Func<object, int> keep, bool withArguments) =>
        new()
        {
            ["value"] = new ValueWriter(keep).Write(Value),
            ["exception"] = Error is null ? null : Describe(Error),
            ["arguments"] = withArguments ? new ValueWriter(keep).Write(Arguments) : null,
        };

    /// <summary>Equal for two outcomes just when they have the same values and types, or the same type of exception.</summary>
    public string Fingerprint(IEnumerable<object?> slots) =>
        new ValueWriter(null)
            .Write(new object?[] { Value, Error?.GetType(), Arguments, slots.ToArray() })!
            .ToJsonString(Json.WriteOptions);

    public static JsonObject Describe(Exception error) =>
        new()
        {
            ["type"] = error.GetType().FullName,
            ["message"] = error.Message,
            ["stack"] = error.StackTrace ?? "",
            ["inner"] = error.InnerException is { } inner ? Describe(inner) : null,
        };

    private static object? Settle(object? value)
    {
        if (value?.GetType() is { Namespace: "System.Threading.Tasks", IsValueType: true } valueTask)
            value = valueTask.GetMethod("AsTask")?.Invoke(value, null) ?? value;
        if (value is Task task)
        {
            task.GetAwaiter().GetResult();
            return task.GetType().GetProperty("Result") is { PropertyType.Name: not "VoidTaskResult" } result
                ? result.GetValue(task)
                : null;
        }
        return value is IQueryable or (IEnumerable and IEnumerator)
            ? ValueWriter.ItemsOf((IEnumerable)value).ToArray()
            : value;
    }
}
