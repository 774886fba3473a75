using System.Collections;

namespace Ilex.Host;

/// <summary>
/// In a library such as Json.NET every node is a sequence of its children, and that alone would show no names and no values.
/// </summary>
internal static class DocumentNodes
{
    /// <summary>Whether it is a sequence that is empty and stands for its Value, which may be null.</summary>
    public static bool TryGetScalar(object node, out object? scalar)
    {
        var held = node is IEnumerable and IConvertible ? node.GetType().GetProperty("Value") : null;
        scalar = held?.GetValue(node);
        return held is not null && scalar != node && !((IEnumerable)node).Cast<object>().Any();
    }

    /// <summary>The entries of a dictionary that is also a sequence of other things. Null for any other value.</summary>
    public static IEnumerable<(string Name, object? Value)>? EntriesOf(IEnumerable node)
    {
        var type = node.GetType();
        if (
            Anatomy.Of(type).IsFramework
            || ValueReader.ArgumentsOf(typeof(IDictionary<,>), type) is not [var key, var value]
        )
            return null;
        var sequences = type.GetInterfaces().Count(each => each.Definition() == typeof(IEnumerable<>));
        return key == typeof(string) && sequences > 1
            ? (IEnumerable<(string, object?)>?)
                typeof(DocumentNodes).GetMethod(nameof(Entries))!.MakeGenericMethod(value).Invoke(null, [node])
            : null;
    }

    public static IEnumerable<(string, object?)> Entries<T>(IDictionary<string, T> map) =>
        map.Select(each => (each.Key, (object?)each.Value));
}
