using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ilex.Host;

/// <summary>What JavaScript sees of an object: its public fields and properties, and any content.</summary>
internal static class ShownMembers
{
    private const BindingFlags PublicInstance = BindingFlags.Public | BindingFlags.Instance;

    /// <summary>For each name, the ways to read it. A member that hides another comes first.</summary>
    private static readonly ConditionalWeakTable<Type, (string Name, Func<object, object?>[] Readers)[]> Known = [];

    public static IEnumerable<(string Name, object? Value)> Of(object value)
    {
        foreach (var (name, readers) in Known.GetValue(value.GetType(), ByName))
        {
            if (TryRead(readers, value, out var member))
                yield return (name, member);
        }
    }

    private static (string, Func<object, object?>[])[] ByName(Type type) =>
        [.. ReadersOf(type).GroupBy(each => each.Name, each => each.Read).Select(same => (same.Key, same.ToArray()))];

    private static IEnumerable<(string Name, Func<object, object?> Read)> ReadersOf(Type type)
    {
        foreach (var owner in Anatomy.Of(type).Lineage)
        {
            foreach (var field in owner.GetFields(PublicInstance | BindingFlags.DeclaredOnly))
                yield return (field.Name, field.GetValue);
        }
        foreach (var property in type.GetProperties(PublicInstance))
        {
            // A struct's property of its own type is computed, and would never end.
            var isData =
                property.GetMethod is { IsPublic: true } getter
                && getter.GetParameters().Length == 0
                && !(type.IsValueType && getter.ReturnType == type);
            if (isData)
                yield return (property.Name, property.GetValue);
        }
        if (Contents.Of(type) is { } form)
            yield return (Contents.Member, form.Show);
    }

    private static bool TryRead(Func<object, object?>[] readers, object owner, out object? value)
    {
        foreach (var read in readers)
        {
            try
            {
                value = read(owner);
                return true;
            }
            catch (Exception error)
                when (error is TargetInvocationException or NotSupportedException or InvalidOperationException)
            {
                // A getter that throws, or gives a ref struct, has no value to show.
            }
        }
        value = null;
        return false;
    }
}
