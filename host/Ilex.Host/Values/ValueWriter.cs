using System.Collections;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>Shows values as JSON: an object by its public members, and a collection as its items.</summary>
/// <param name="keep">Gives a handle for what cannot be shown.</param>
/// <param name="isLenient">
/// Whether a sequence that cannot be drawn gets a handle too, instead of failing the request.
/// </param>
internal sealed class ValueWriter(Func<object, int> keep, bool isLenient = false)
{
    private const int DeepestValue = 200;
    private const int MostObjects = 200_000;

    private readonly Image image = new();
    private readonly HashSet<object> open = new(ReferenceEqualityComparer.Instance);
    private int objectCount;

    public static string DebugViewOf(Expression tree) =>
        (string)
            typeof(Expression)
                .GetProperty("DebugView", BindingFlags.NonPublic | BindingFlags.Instance)!
                .GetValue(tree)!;

    /// <summary>The image of all that has been written.</summary>
    public JsonObject? ImageJson() => image.ToJson(keep);

    public JsonNode? Write(object? value)
    {
        if (open.Count == 0)
            objectCount = 0;
        image.MakeRoomFor(value);
        return value is null ? null : Scalars.ToJson(value) ?? WriteObject(value);
    }

    /// <summary>Writes the list as one value, but with no image of its own.</summary>
    public JsonNode WriteAll(object?[] values) => Items(values);

    private JsonNode? WriteObject(object value)
    {
        if (value is Expression or MemberInfo)
            return Scalars.ToJson(value.ToString()!);
        var isOpaque = value is Delegate or Stream or Task or Assembly or Module;
        if (isOpaque || open.Count >= DeepestValue || ++objectCount > MostObjects || !open.Add(value))
            return Scalars.Tag("$handle", keep(value));
        var number = image.Add(value);
        var json = value switch
        {
            Exception error => Members([("Type", error.GetType().FullName), ("Message", error.Message)]),
            Array { Rank: > 1 } array => Slice(array, []),
            IRuntimeVariables variables => Items(
                Enumerable.Range(0, variables.Count).Select(index => variables[index])
            ),
            IDictionary map when map.Keys.Cast<object>().All(key => key is string) => Members(
                map.Keys.Cast<string>().Select(key => (key, map[key]))
            ),
            IEnumerable items => Draw(items) is { } drawn ? Items(drawn) : null,
            _ => Members(MembersOf(value)),
        };
        open.Remove(value);
        return json is null
            ? Scalars.Tag("$handle", keep(value))
            : new JsonObject { ["$from"] = number, ["value"] = json };
    }

    private object?[]? Draw(IEnumerable items)
    {
        try
        {
            return [.. Sequences.ItemsOf(items)];
        }
        catch (Exception) when (isLenient)
        {
            return null;
        }
    }

    private JsonNode Items(IEnumerable<object?> items) => new JsonArray([.. items.Select(Write)]);

    private JsonNode? Slice(Array array, int[] indexes)
    {
        if (indexes.Length == array.Rank)
            return Write(array.GetValue(indexes));
        var parts = new JsonArray([
            .. Enumerable
                .Range(array.GetLowerBound(indexes.Length), array.GetLength(indexes.Length))
                .Select(index => Slice(array, [.. indexes, index])),
        ]);
        // A row is no object of its own, but JavaScript must notice a change to it.
        return indexes.Length == 0 ? parts : new JsonObject { ["$from"] = null, ["value"] = parts };
    }

    private JsonNode Members(IEnumerable<(string Name, object? Value)> members) =>
        Scalars.Tag(
            "$object",
            new JsonObject(
                members.DistinctBy(each => each.Name).Select(each => KeyValuePair.Create(each.Name, Write(each.Value)))
            )
        );

    private static IEnumerable<(string, object?)> MembersOf(object value)
    {
        var type = value.GetType();
        foreach (var owner in Anatomy.Of(type).Lineage)
        {
            foreach (
                var field in owner.GetFields(BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly)
            )
                yield return (field.Name, field.GetValue(value));
        }
        foreach (var property in type.GetProperties(BindingFlags.Public | BindingFlags.Instance))
        {
            // A struct's property of its own type is computed, and would never end.
            var isData =
                property.GetMethod is { IsPublic: true } getter
                && getter.GetParameters().Length == 0
                && !(type.IsValueType && getter.ReturnType == type);
            if (isData && TryRead(property.GetValue, value, out var result))
                yield return (property.Name, result);
        }
        if (Contents.Of(type) is { } form && TryRead(form.Show, value, out var content))
            yield return (Contents.Member, content);
    }

    /// <summary>A getter that throws, or gives a ref struct, has no value to show.</summary>
    private static bool TryRead(Func<object, object?> read, object owner, out object? value)
    {
        try
        {
            value = read(owner);
            return true;
        }
        catch (Exception error)
            when (error is TargetInvocationException or NotSupportedException or InvalidOperationException)
        {
            value = null;
            return false;
        }
    }
}
