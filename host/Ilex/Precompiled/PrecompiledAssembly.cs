using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.Loader;

namespace Ilex;

/// <summary>What one project's build precompiled: a class for each tree. src/service/precompile.ts writes them.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "The build step roots the whole assembly.")]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "The build step roots the whole assembly.")]
internal sealed class PrecompiledAssembly(Assembly code)
{
    public const string Suffix = ".Precompiled";

    private readonly Dictionary<string, Tree> trees = [];

    /// <summary>By a tree's list of the builds that it uses: those assemblies, or null if one is now another build.</summary>
    private readonly Dictionary<string, List<Assembly>?> builds = [];

    /// <summary>
    /// ILLink.Substitutions.xml makes this true in a trimmed or native program. Its assemblies have new ids, but were
    /// published together with their precompiled trees.
    /// </summary>
    private static bool IsLinked => false;

    /// <summary>How a tree says which builds it was compiled against. Any change to an assembly changes its id.</summary>
    public static string BuildsOf(IEnumerable<Assembly> used) =>
        string.Join(
            '\n',
            used.Select(each => $"{each.ManifestModule.ModuleVersionId:N} {each.GetName().Name}")
                .Order(StringComparer.Ordinal)
        );

    /// <summary>Null if it has no code for this tree, or none that still holds.</summary>
    public Delegate? Bind(TreeKey key)
    {
        Tree? tree;
        lock (trees)
            trees.TryGetValue(key.ClassName, out tree);
        tree ??= Read(key.ClassName);
        if (tree is not { Bind: { } bind, Uses: { } uses } || tree.Key != key.Text)
            return null;
        // Another load context may have a copy of the same build, whose types are not the same.
        foreach (var assembly in key.Named)
        {
            if (!uses.Contains(assembly))
                return null;
        }
        return bind(key.Slots.ToArray());
    }

    private Tree? Read(string className)
    {
        if (code.GetType(className) is not { } type)
            return null;
        var uses = Current((string)type.GetField("Uses")!.GetValue(null)!);
        var bind = uses is null ? null : type.GetMethod("Bind")!.CreateDelegate<Func<object?[], Delegate>>();
        lock (trees)
            return trees[className] = new((string)type.GetField("Key")!.GetValue(null)!, uses, bind);
    }

    private List<Assembly>? Current(string list)
    {
        lock (trees)
        {
            if (builds.TryGetValue(list, out var known))
                return known;
        }
        var assemblies = new List<Assembly>();
        foreach (var line in list.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            var space = line.IndexOf(' ');
            var assembly = Load(line[(space + 1)..]);
            if (!IsLinked && assembly?.ManifestModule.ModuleVersionId != Guid.Parse(line[..space]))
            {
                assemblies = null;
                break;
            }
            if (assembly is not null)
                assemblies.Add(assembly);
        }
        lock (trees)
            return builds[list] = assemblies;
    }

    /// <summary>What the name means to the precompiled code.</summary>
    private Assembly? Load(string name)
    {
        try
        {
            return AssemblyLoadContext.GetLoadContext(code)!.LoadFromAssemblyName(new AssemblyName { Name = name });
        }
        catch (IOException)
        {
            return null;
        }
    }

    private sealed class Tree(string key, List<Assembly>? uses, Func<object?[], Delegate>? bind)
    {
        public readonly string Key = key;
        public readonly List<Assembly>? Uses = uses;
        public readonly Func<object?[], Delegate>? Bind = bind;
    }
}
