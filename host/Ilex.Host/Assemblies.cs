using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace Ilex.Host;

/// <summary>
/// Each assembly has a load context of its own, so many can share a name. A name means the latest to take it.
/// </summary>
internal sealed class Assemblies
{
    private readonly Lock gate = new();
    private ImmutableDictionary<string, Assembly> named = ImmutableDictionary.Create<string, Assembly>(
        StringComparer.OrdinalIgnoreCase
    );
    private readonly ConcurrentDictionary<string, DateTime> firstWritten = [];
    private ImmutableList<string> folders = [];
    private int loads;

    public void AddFolder(string folder)
    {
        if (!folders.Contains(folder))
            folders = folders.Add(folder);
    }

    public Assembly Load(byte[] image, byte[]? symbols, bool collectible) =>
        NewContext(collectible, [])
            .LoadFromStream(new MemoryStream(image), symbols is null ? null : new MemoryStream(symbols));

    /// <summary><paramref name="ownFolders"/> have the native libraries and the translations of its packages.</summary>
    public Assembly Load(string path, string[] ownFolders, bool collectible)
    {
        var folder = Path.GetDirectoryName(path)!;
        AddFolder(folder);
        var context = NewContext(collectible, [.. ownFolders, folder]);
        // For a path that it knows, the runtime would give the old build again.
        var written = File.GetLastWriteTimeUtc(path);
        return firstWritten.GetOrAdd(path, written) == written
            ? context.LoadFromAssemblyPath(path)
            : context.LoadFromStream(new MemoryStream(File.ReadAllBytes(path)));
    }

    public void Name(Assembly assembly)
    {
        lock (gate)
            named = named.SetItem(assembly.GetName().Name!, assembly);
    }

    public void Unload(Assembly assembly)
    {
        AssemblyLoadContext.GetLoadContext(assembly)!.Unload();
        lock (gate)
            named = named.RemoveRange(named.Where(each => each.Value == assembly).Select(each => each.Key));
    }

    /// <summary>A named assembly, or the framework's, or one in the folders.</summary>
    public Assembly Find(string name)
    {
        lock (gate)
        {
            if (named.TryGetValue(name, out var known))
                return known;
            if (File.Exists(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), name + ".dll")))
                return AssemblyLoadContext.Default.LoadFromAssemblyName(new(name));
            var path = folders.Select(folder => Path.Combine(folder, name + ".dll")).FirstOrDefault(File.Exists)
                ?? throw new FileNotFoundException(
                    $"{name}.dll is not loaded, and is in none of the host's folders.",
                    name
                );
            Name(Load(path, [], collectible: false));
            return named[name];
        }
    }

    /// <summary>Linux ends a process that has no memory mapping left, and each assembly takes at least one.</summary>
    private Context NewContext(bool collectible, string[] ownFolders)
    {
        const int LoadsBetweenChecks = 256;
        const int Reserve = 4096;
        const string LimitFile = "/proc/sys/vm/max_map_count";
        if (loads % LoadsBetweenChecks == LoadsBetweenChecks - 1 && File.Exists(LimitFile))
        {
            var limit = long.Parse(File.ReadAllText(LimitFile));
            bool IsFull() => File.ReadLines("/proc/self/maps").Count() > limit - Reserve;
            // Those that were unloaded go only once they are collected.
            for (var round = 0; round < 3 && IsFull(); round++)
            {
                GC.Collect();
                GC.WaitForPendingFinalizers();
            }
            if (IsFull())
                throw new InsufficientMemoryException(
                    $"The host has nearly all of the {limit} memory mappings that the system allows, so it cannot load another assembly. Put more in each, or unload some."
                );
        }
        loads++;
        return new(this, ownFolders, collectible);
    }

    private sealed class Context(Assemblies owner, string[] ownFolders, bool collectible)
        : AssemblyLoadContext(collectible)
    {
        // References bind lazily, and must mean what they meant when this was loaded.
        // Holding a collectible assembly here would keep it from ever being unloaded.
        private readonly ImmutableDictionary<string, Assembly> known = owner.named.RemoveRange(
            owner.named.Where(each => each.Value.IsCollectible).Select(each => each.Key)
        );

        private IEnumerable<string> Folders => ownFolders.Concat(owner.folders);

        protected override Assembly? Load(AssemblyName name)
        {
            if (name.CultureName is not { Length: > 0 } culture)
                return known.GetValueOrDefault(name.Name!) ?? owner.Find(name.Name!);
            var translations = Folders.Select(folder => Path.Combine(folder, culture, name.Name + ".dll"));
            return translations.FirstOrDefault(File.Exists) is { } path ? LoadFromAssemblyPath(path) : null;
        }

        protected override nint LoadUnmanagedDll(string name)
        {
            string[] files = [name, $"{name}.dll", $"{name}.so", $"lib{name}.so", $"{name}.dylib", $"lib{name}.dylib"];
            var paths = Folders
                .SelectMany(folder =>
                    new[] { folder, Path.Combine(folder, "runtimes", RuntimeInformation.RuntimeIdentifier, "native") }
                )
                .SelectMany(folder => files.Select(file => Path.Combine(folder, file)));
            return paths.FirstOrDefault(File.Exists) is { } path ? LoadUnmanagedDllFromPath(path) : 0;
        }
    }
}
