using System.Collections;
using System.Reflection;

namespace Ilex.Host;

internal static class Collections
{
    private static readonly string[] Adders = ["Add", "Enqueue", "Push", "AddLast", "TryAdd"];

    /// <summary>Whether <see cref="Refill"/> would leave it as it is, and give another.</summary>
    public static bool IsPersistent(Type type) => ClearOf(type)?.ReturnType == type;

    /// <summary>
    /// Gives a collection other items, and keeps its comparer and all else. Null if it has no way to.
    /// </summary>
    public static object? Refill(object collection, IReadOnlyList<object?> items)
    {
        var type = collection.GetType();
        var item = Sequences.ItemTypeOf(type);
        Type[] parts = item.Name == "KeyValuePair`2" && collection is IDictionary ? item.GetGenericArguments() : [item];
        var add = Adders.Select(name => type.GetMethod(name, parts)).FirstOrDefault(method => method is not null);
        if (ClearOf(type) is not { } clear || add is null)
            return null;
        Apply(clear);
        // A stack shows its top first.
        foreach (var each in add.Name == "Push" ? items.Reverse() : items)
            Apply(add, parts.Length == 1 ? [each] : [Anatomy.Get(each!, "Key"), Anatomy.Get(each!, "Value")]);
        return collection;

        void Apply(MethodInfo method, params object?[] arguments)
        {
            var result = method.Invoke(collection, arguments);
            if (method.ReturnType == type)
                collection = result!;
        }
    }

    private static MethodInfo? ClearOf(Type type) =>
        type.GetMethod("Clear", BindingFlags.Public | BindingFlags.Instance, []);
}
