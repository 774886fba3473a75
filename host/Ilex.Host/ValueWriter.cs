using System.Collections;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>Writes one value as JSON: an object by its public members, and a collection as its items.</summary>
/// <param name="keep">
/// Gives a handle for what cannot be written. Without it the JSON is only for comparing,
/// and also holds each value's type, and the private fields of users' types.
/// </param>
internal sealed class ValueWriter(Func<object, int>? keep)
{
    private const int DeepestValue = 200;
    private const int MostObjects = 200_000;
    private const int MostLazyItems = 1_000_000;

    private readonly HashSet<object> open = new(ReferenceEqualityComparer.Instance);
    private int objectCount;

    public static string DebugViewOf(Expression tree) =>
        (string)
            typeof(Expression)
                .GetProperty("DebugView", BindingFlags.NonPublic | BindingFlags.Instance)!
                .GetValue(tree)!;

    public JsonNode? Write(object? value)
    {
        if (value is null)
            return null;
        var content = Scalars.ToJson(value) ?? WriteObject(value);
        // Each compiler has its own classes for what a tree leaves unnamed.
        var isNamed = value.GetType().IsVisible && value is not Delegate;
        return keep is null && isNamed ? new JsonArray(value.GetType().ToString(), content) : content;
    }

    private JsonNode? WriteObject(object value)
    {
        if (value is Expression tree)
            return Scalars.ToJson(keep is null ? DebugViewOf(tree) : tree.ToString());
        if (value is MemberInfo member)
            return keep is null ? $"{member.DeclaringType} {member}" : member.ToString();
        if (value is Exception error)
            return Members([("Type", error.GetType().FullName), ("Message", error.Message)]);
        var isOpaque = value is Delegate or Stream or Task or Assembly or Module;
        if (isOpaque || open.Count >= DeepestValue || ++objectCount > MostObjects || !open.Add(value))
        {
            return keep is null ? "opaque" : Scalars.Tag("$handle", keep(value));
        }
        var json = value switch
        {
            Array { Rank: > 1 } array => Slice(array, []),
            IRuntimeVariables variables => Items(
                Enumerable.Range(0, variables.Count).Select(index => variables[index])
            ),
            IDictionary map when map.Keys.Cast<object>().All(key => key is string) => Members(
                map.Keys.Cast<string>().Select(key => (key, map[key]))
            ),
            IEnumerable items => Items(items),
            _ => Members(MembersOf(value)),
        };
        open.Remove(value);
        return json;
    }

    /// <summary>Fails on a sequence that may have no end.</summary>
    public static IEnumerable<object?> ItemsOf(IEnumerable items) =>
        items
            .Cast<object?>()
            .Select(
                (item, index) =>
                    index < MostLazyItems || items is ICollection
                        ? item
                        : throw new InvalidOperationException($"The sequence has over {MostLazyItems} items.")
            );

    private JsonNode Items(IEnumerable items) => new JsonArray([.. ItemsOf(items).Select(Write)]);

    private JsonNode? Slice(Array array, int[] indexes) =>
        indexes.Length == array.Rank
            ? Write(array.GetValue(indexes))
            : new JsonArray([
                .. Enumerable
                    .Range(array.GetLowerBound(indexes.Length), array.GetLength(indexes.Length))
                    .Select(index => Slice(array, [.. indexes, index])),
            ]);

    private JsonNode Members(IEnumerable<(string Name, object? Value)> members) =>
        Scalars.Tag(
            "$object",
            new JsonObject(
                members.DistinctBy(each => each.Name).Select(each => KeyValuePair.Create(each.Name, Write(each.Value)))
            )
        );

    private IEnumerable<(string, object?)> MembersOf(object value)
    {
        var type = value.GetType();
        var byFields = keep is null && type.Namespace?.StartsWith("System") != true;
        for (var owner = type; owner is not null; owner = owner.BaseType)
        {
            foreach (
                var field in owner
                    .GetFields(References.Declared)
                    .Where(each => !each.IsStatic && (each.IsPublic || byFields))
            )
            {
                yield return (field.Name, field.GetValue(value));
            }
        }
        foreach (var property in byFields ? [] : type.GetProperties(BindingFlags.Public | BindingFlags.Instance))
        {
            // A struct's property of its own type is computed, and would never end.
            var isData =
                property.GetMethod is { IsPublic: true } getter
                && getter.GetParameters().Length == 0
                && !(type.IsValueType && getter.ReturnType == type);
            if (isData && TryRead(property, value, out var result))
                yield return (property.Name, result);
        }
    }

    /// <summary>A getter that throws, or gives a ref struct, has no value to show.</summary>
    private static bool TryRead(PropertyInfo property, object owner, out object? value)
    {
        try
        {
            value = property.GetValue(owner);
            return true;
        }
        catch (Exception error) when (error is TargetInvocationException or NotSupportedException)
        {
            value = null;
            return false;
        }
    }
}
