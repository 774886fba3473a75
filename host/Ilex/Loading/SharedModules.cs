using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;

namespace Ilex;

/// <summary>
/// Loads code into dynamic modules that many trees share. The JIT profiles and inlines such code as it does any
/// assembly's, yet a tree takes no memory mapping of its own, of which a process has only so many. They are never freed.
/// </summary>
internal static class SharedModules
{
    /// <summary>Each has a module to itself, so a program that keeps reusing a name must not get one each time.</summary>
    private const int MostContexts = 64;

    private static readonly List<Context> Contexts = [];

    /// <summary>Null if the code uses something that a module cannot refer to. Collectible code gets a module to itself.</summary>
    public static LoadedMethod[]? TryLoad(LooseCode code, References program, bool isCollectible = false)
    {
        var classes = new ModuleClasses(code, program);
        try
        {
            var assemblies = classes.Operands.FindAssemblies();
            if (!isCollectible && assemblies.Any(each => each.IsCollectible))
                return null;
            lock (Contexts)
            {
                var context = isCollectible ? new Context(isCollectible) : ContextFor(assemblies);
                if (context?.TryBind(assemblies) is not true)
                    return null;
                classes.DefineIn(context.ModuleFor(code, assemblies));
                // It goes once nothing uses its code.
                if (isCollectible)
                    context.Unload();
            }
            // The JIT binds each reference, so a wrong one shows now, and not in the user's call.
            foreach (var method in classes.Methods)
                RuntimeHelpers.PrepareMethod(method.MethodHandle);
            return classes.Roots();
        }
        catch (Exception error)
            when (error
                    is MissingMemberException
                        or TypeLoadException
                        or IOException
                        or NotSupportedException
                        or ArgumentException
                        or System.Runtime.InteropServices.COMException
            )
        {
            // Reflection.Emit spells a signature anew, and cannot spell them all. A name in one may also be bound to
            // another assembly here, and a module has room for only so much text.
            return null;
        }
    }

    private static Context? ContextFor(HashSet<Assembly> assemblies)
    {
        if (Contexts.FindLast(each => each.TryBind(assemblies)) is { } known)
            return known;
        if (
            Contexts.Count == MostContexts
            || assemblies.DistinctBy(NameOf, StringComparer.OrdinalIgnoreCase).Count() < assemblies.Count
        )
            return null;
        Contexts.Add(new Context(isCollectible: false));
        return Contexts[^1];
    }

    private static string NameOf(Assembly assembly) => assembly.GetName().Name!;

    /// <summary>Shared by all the trees that agree on what each assembly's name means.</summary>
    private sealed class Context(bool isCollectible) : AssemblyLoadContext("Ilex", isCollectible)
    {
        private readonly ConcurrentDictionary<string, Assembly> bindings = new(StringComparer.OrdinalIgnoreCase);
        private readonly HashSet<Assembly> bound = [];
        private SharedModule? module;

        public bool TryBind(HashSet<Assembly> assemblies)
        {
            if (bound.IsSupersetOf(assemblies))
                return true;
            var added = assemblies.Except(bound).Select(each => (Name: NameOf(each), Assembly: each)).ToArray();
            var fits =
                added.DistinctBy(each => each.Name, StringComparer.OrdinalIgnoreCase).Count() == added.Length
                && added.All(each => bindings.GetValueOrDefault(each.Name, each.Assembly) == each.Assembly)
                && added.All(each => bindings.GetOrAdd(each.Name, each.Assembly) == each.Assembly);
            if (fits)
                bound.UnionWith(assemblies);
            return fits;
        }

        public SharedModule ModuleFor(LooseCode code, HashSet<Assembly> assemblies)
        {
            var open = module is { IsFull: false } ? module : new SharedModule(this);
            open.Admit(code, assemblies);
            // The runtime holds a context until it has unloaded, so one that held its module never would.
            module = IsCollectible ? null : open;
            return open;
        }

        /// <summary>An emitted assembly cannot be bound by name, but the module has bound those that it was shown.</summary>
        protected override Assembly Load(AssemblyName name) =>
            bindings.GetOrAdd(name.Name!, _ => Default.LoadFromAssemblyName(name)) is { IsDynamic: false } found
                ? found
                : throw new FileNotFoundException(null, name.FullName);
    }
}
