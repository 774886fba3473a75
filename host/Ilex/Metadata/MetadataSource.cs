using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>Metadata that the compiler can read. It is known by an id, since names need not be unique.</summary>
internal abstract class MetadataSource
{
    // All is held weakly, so that a plug-in can still be unloaded.
    private static readonly ConditionalWeakTable<object, MetadataSource> BySubject = [];
    private static readonly Dictionary<string, WeakReference<MetadataSource>> ById = [];
    private static long lastNumber;
    private static int nextSweep = 256;

    /// <summary>src/service/program.ts says what its form tells.</summary>
    public string Id { get; private set; } = "";

    public abstract bool IsCollectible { get; }

    protected virtual string? FrameworkName => null;

    /// <summary>The tables and heaps of ECMA-335 II.24.</summary>
    public abstract byte[] Metadata();

    /// <summary>The type of a TypeDef or a TypeRef.</summary>
    public abstract Type TypeAt(int token);

    public abstract int TokenOf(MemberInfo typeOrMember);

    /// <summary>Where a type or a member is declared.</summary>
    public static MetadataSource Of(MemberInfo member)
    {
        var type = (member as Type ?? member.DeclaringType)?.Definition();
        return type is null || type.Assembly.IsDynamic ? For(type ?? member) : Of(type.Module);
    }

    public static MetadataSource Of(Module module) => For(module);

    /// <summary>Null if it has been unloaded, or if the program lacks this part of the framework.</summary>
    public static MetadataSource? Find(string id)
    {
        lock (ById)
        {
            if (ById.TryGetValue(id, out var weak))
                return weak.TryGetTarget(out var source) ? source : null;
        }
        return Framework.Load(id) is { } assembly ? Of(assembly.ManifestModule) : null;
    }

    public static MetadataSource Get(string id) =>
        Find(id) ?? throw new IlexException("An assembly that the tree uses has been unloaded.");

    private static MetadataSource For(object subject)
    {
        if (BySubject.TryGetValue(subject, out var known))
            return known;
        MetadataSource made = subject is Module module ? new LoadedModule(module) : new StandIn((MemberInfo)subject);
        var frameworkName = made.FrameworkName;
        lock (ById)
        {
            if (BySubject.TryGetValue(subject, out known))
                return known;
            made.Id = frameworkName ?? $"{(made is StandIn || made.IsCollectible ? '~' : '#')}{++lastNumber}";
            ById[made.Id] = new(made);
            BySubject.Add(subject, made);
            if (ById.Count >= nextSweep)
                Sweep();
            return made;
        }
    }

    private static void Sweep()
    {
        foreach (var (id, weak) in ById)
        {
            if (!weak.TryGetTarget(out _))
                ById.Remove(id);
        }
        nextSweep = 256 + 2 * ById.Count;
    }
}
