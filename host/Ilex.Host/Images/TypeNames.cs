using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ilex.Host;

/// <summary>Names a type so that this process finds that very type, and another process the same build of it.</summary>
internal static class TypeNames
{
    /// <summary>Tells this process from those before a restart, and from other hosts.</summary>
    public static readonly string Process = Guid.NewGuid().ToString("N")[..16];

    private static readonly ConditionalWeakTable<Type, string> Names = [];
    private static readonly ConcurrentDictionary<string, WeakReference<Type>> Named = [];

    public static bool CanName(Type type) =>
        !type.IsFunctionPointer && PartsOf(type).All(part => !part.Assembly.IsDynamic);

    public static string Of(Type type) => Names.GetValue(type, _ =>
        {
            var name = $"{Process}{Named.Count} {BuildOf(type)} {type.AssemblyQualifiedName}";
            Named[name] = new(type);
            return name;
        });

    public static Type Find(string name, Func<string, Assembly> findAssembly)
    {
        if (Named.TryGetValue(name, out var known) && known.TryGetTarget(out var own))
            return own;
        var words = name.Split(' ', 3);
        try
        {
            if (Type.GetType(words[2], each => findAssembly(each.Name!), null) is { } type && BuildOf(type) == words[1])
                return type;
        }
        catch (FileNotFoundException)
        {
            // It is reported below, as a different build is.
        }
        throw new LostException(
            $"it holds a {words[2].Split(',', '[')[0]}, from an assembly that this host has not loaded"
        );
    }

    private static string BuildOf(Type type) =>
        string.Concat(
            PartsOf(type)
                .SelectMany(part => Anatomy.Of(part).Lineage)
                .Select(part => part.Module.ModuleVersionId.ToString("N")[..8])
                .Distinct()
        );

    private static IEnumerable<Type> PartsOf(Type type) =>
        type.HasElementType
            ? PartsOf(type.GetElementType()!)
            : type.GenericTypeArguments.SelectMany(PartsOf).Prepend(type);
}
