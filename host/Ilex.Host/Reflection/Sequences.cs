using System.Collections;
using System.Runtime.CompilerServices;

namespace Ilex.Host;

/// <summary>The kinds of sequence, and how to draw one that may have no end.</summary>
internal static class Sequences
{
    public const int MostLazyItems = 1_000_000;

    private static readonly string[] Hashed =
    [
        "Dictionary`2",
        "HashSet`1",
        "Hashtable",
        "HybridDictionary",
        "StringDictionary",
        "ConcurrentDictionary`2",
        "ImmutableDictionary`2",
        "ImmutableHashSet`1",
        "FrozenDictionary`2",
        "FrozenSet`1",
    ];

    /// <summary>Whether it computes its items as they are drawn, as a query or an iterator does.</summary>
    public static bool IsLazy(Type type) =>
        type.IsAssignableTo(typeof(IQueryable))
        || (
            type.IsAssignableTo(typeof(IEnumerable))
            && type.IsAssignableTo(typeof(IEnumerator))
            && (Anatomy.Of(type).IsFramework || type.IsDefined(typeof(CompilerGeneratedAttribute), false))
        );

    /// <summary>An async iterator as a sequence that waits for each item. Null for any other value.</summary>
    public static IEnumerable? Awaiting(object? value) =>
        value is IAsyncDisposable
        && ValueReader.ArgumentsOf(typeof(IAsyncEnumerator<>), value.GetType()) is not null
        && ValueReader.ArgumentsOf(typeof(IAsyncEnumerable<>), value.GetType()) is { } item
            ? (IEnumerable?)
                typeof(TaskAsyncEnumerableExtensions)
                    .GetMethod(nameof(TaskAsyncEnumerableExtensions.ToBlockingEnumerable))!
                    .MakeGenericMethod(item)
                    .Invoke(null, [value, CancellationToken.None])
            : null;

    /// <summary>Whether it is one of .NET's collections that place their items by hash code.</summary>
    public static bool IsHashed(Type type) =>
        Anatomy.Of(type).Lineage.Any(each => Anatomy.Of(each).IsFramework && Hashed.Contains(each.Name));

    /// <summary>Whether an iterator is being drawn, so that its place is part of its state.</summary>
    public static bool IsPartway(object iterator) =>
        Anatomy
            .Of(iterator.GetType())
            .Fields.Any(field =>
                field.Name is "_state" or "<>1__state" && field.GetValue(iterator) is int and (> 0 or < -2)
            );

    public static Type ItemTypeOf(Type type) =>
        type.IsArray
            ? type.GetElementType()!
            : ValueReader.ArgumentsOf(typeof(IEnumerable<>), type)?[0] ?? typeof(object);

    public static IEnumerable<object?> ItemsOf(IEnumerable items)
    {
        var count = 0;
        foreach (var item in items)
            yield return ++count <= MostLazyItems || items is ICollection ? item : throw new EndlessException();
    }

    public static Array ToArray(IReadOnlyList<object?> items, Type itemType)
    {
        var array = Array.CreateInstance(itemType, items.Count);
        for (var index = 0; index < items.Count; index++)
            array.SetValue(items[index], index);
        return array;
    }

    /// <summary>The indexes of an array's element, from its place in memory.</summary>
    public static int[] IndexesOf(Array array, int place)
    {
        var indexes = new int[array.Rank];
        for (var dimension = array.Rank - 1; dimension >= 0; dimension--)
        {
            (place, var offset) = Math.DivRem(place, array.GetLength(dimension));
            indexes[dimension] = array.GetLowerBound(dimension) + offset;
        }
        return indexes;
    }
}

internal sealed class EndlessException()
    : InvalidOperationException($"The sequence has over {Sequences.MostLazyItems} items.");
