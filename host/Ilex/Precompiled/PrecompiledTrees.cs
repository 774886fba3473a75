using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;

namespace Ilex;

/// <summary>Finds what builds precompiled: for the program, and for any library or plug-in that has its own beside it.</summary>
internal static class PrecompiledTrees
{
    // Held by their owners alone, so that a plug-in can still be unloaded.
    private static readonly ConditionalWeakTable<Assembly, PrecompiledAssembly?> ByOwner = [];
    private static volatile WeakReference[] found = [];
    private static volatile bool hasNewAssemblies = true;

    static PrecompiledTrees() =>
        AppDomain.CurrentDomain.AssemblyLoad += (_, loaded) => hasNewAssemblies |= !loaded.LoadedAssembly.IsDynamic;

    /// <summary>If not, no key need be made.</summary>
    public static bool AreAny
    {
        get
        {
            if (hasNewAssemblies)
                Search();
            return found.Length > 0;
        }
    }

    public static Delegate? Find(LambdaExpression lambda) => AreAny ? Find(TreeKey.Of(lambda), lambda.Type) : null;

    public static Delegate? Find(string text, Type delegateType, TextOptions options) =>
        AreAny ? Find(TreeKey.Of(text, delegateType, options), delegateType) : null;

    private static Delegate? Find(TreeKey key, Type delegateType)
    {
        foreach (var each in found)
        {
            if ((each.Target as PrecompiledAssembly)?.Bind(key) is not { } made)
                continue;
            // The build had to declare a type of its own for one that .NET generates.
            return made.GetType() == delegateType ? made : made.Method.CreateDelegate(delegateType, made.Target);
        }
        return null;
    }

    private static void Search()
    {
        // Loading runs the user's handlers, so it is done outside the lock. Two threads may then do the same, harmlessly.
        var owners = AppDomain.CurrentDomain.GetAssemblies();
        var entry = Assembly.GetEntryAssembly();
        var all = new List<WeakReference>();
        foreach (var owner in entry is null || Array.IndexOf(owners, entry) >= 0 ? owners : [entry, .. owners])
        {
            if (!owner.IsDynamic && ByOwner.GetValue(owner, Open) is { } assembly)
                all.Add(new(assembly));
        }
        lock (ByOwner)
        {
            found = all.ToArray();
            hasNewAssemblies = false;
            // One may have been loaded meanwhile.
            if (AppDomain.CurrentDomain.GetAssemblies().Length != owners.Length)
                hasNewAssemblies = true;
        }
    }

    [UnconditionalSuppressMessage(
        "SingleFile",
        "IL3000",
        Justification = "An assembly with no file is looked for by name."
    )]
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "It was trimmed together with the program.")]
    private static PrecompiledAssembly? Open(Assembly owner)
    {
        try
        {
            var context = AssemblyLoadContext.GetLoadContext(owner)!;
            if (owner.Location == "")
            {
                // A bundle or a native program has just one, which holds its libraries' trees too.
                var isProgram = owner == Assembly.GetEntryAssembly();
                return isProgram
                    ? new(
                        context.LoadFromAssemblyName(
                            new AssemblyName { Name = owner.GetName().Name + PrecompiledAssembly.Suffix }
                        )
                    )
                    : null;
            }
            var path = Path.ChangeExtension(owner.Location, PrecompiledAssembly.Suffix + ".dll");
            return File.Exists(path) ? new(context.LoadFromAssemblyPath(path)) : null;
        }
        catch (Exception error) when (error is IOException or BadImageFormatException or InvalidOperationException)
        {
            // There is none, or it is damaged, or its context is being unloaded. Its trees are then compiled as usual.
            return null;
        }
    }
}
