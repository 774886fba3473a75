using System.Diagnostics;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>Gives each tree its code: from the cache, or compiled and loaded in the way that suits its types.</summary>
internal sealed class CodeStore(Requests requests, bool isAllCollectible)
{
    /// <summary>More in one request would be no faster, and would keep other threads from the compiler for longer.</summary>
    private const int MostInRequest = 200;

    private readonly ShapeCache<LoadedMethod> lasting = new(50_000);

    // Code that can be freed is remembered only while a delegate uses it.
    private readonly ShapeCache<WeakReference<LoadedMethod>> collectible = new(5_000);
    private readonly ConditionalWeakTable<MethodInfo, LoadedMethod> inUse = [];
    private readonly object compiling = new();

    public LoadedMethod[] CodeFor(LiveTreeWriter[] trees)
    {
        var shapes = Array.ConvertAll(trees, tree => Shape.Of(tree.Json.Written));
        var methods = Array.ConvertAll(shapes, Find);
        var known = methods.Count(each => each is not null);
        if (known > 0)
            Metrics.CacheHits.Add(known);
        if (known < methods.Length)
            Complete(methods, trees, shapes);
        return methods!;
    }

    private LoadedMethod? Find(Shape shape) =>
        lasting.Find(shape)
        ?? (collectible.Find(shape) is { } weak && weak.TryGetTarget(out var method) ? method : null);

    private void Complete(LoadedMethod?[] methods, LiveTreeWriter[] trees, Shape[] shapes)
    {
        bool IsCollectible(int index) => isAllCollectible || trees[index].IsCollectible;
        if (trees.Length == 1)
        {
            Load([0], IsCollectible(0));
            return;
        }
        var missing = Enumerable
            .Range(0, trees.Length)
            .Where(index => methods[index] is null)
            .ToLookup(index => shapes[index]);
        foreach (
            var batch in missing
                .Select(Enumerable.First)
                .GroupBy(IsCollectible)
                .SelectMany(each => each.Chunk(MostInRequest))
        )
            Load(batch, IsCollectible(batch[0]));
        for (var index = 0; index < methods.Length; index++)
            methods[index] ??= methods[missing[shapes[index]].First()];

        void Load(int[] batch, bool isCollectible)
        {
            lock (compiling)
            {
                // Another thread may have compiled the same while this one waited.
                var fresh = Array.FindAll(batch, index => (methods[index] = Find(shapes[index])) is null);
                if (fresh.Length == 0)
                    return;
                var start = Stopwatch.GetTimestamp();
                var compiled = Compile(Array.ConvertAll(fresh, index => trees[index]), isCollectible);
                Metrics.Duration.Record(Stopwatch.GetElapsedTime(start).TotalSeconds);
                for (var each = 0; each < fresh.Length; each++)
                    Remember(shapes[fresh[each]], methods[fresh[each]] = compiled[each], isCollectible);
            }
        }
    }

    private LoadedMethod[] Compile(LiveTreeWriter[] trees, bool isCollectible)
    {
        var program = ProgramReferences.Instance;
        // A DynamicMethod cannot declare a state machine.
        var wantsModule = !isCollectible || Array.Exists(trees, each => each.HasCoroutine);
        if (wantsModule && (!isCollectible || trees.Length == 1))
        {
            var code = requests.Compile(trees, dynamicMethods: false);
            if (DynamicMethods.IsPlain(code))
                return DynamicMethods.Load(code, program);
            if (SharedModules.TryLoad(code, program, isCollectible) is { } loaded)
                return loaded;
        }
        // Those that a module refuses should not cost the others their speed, and collectible ones share none.
        if (wantsModule && trees.Length > 1)
            return [.. trees.Chunk((trees.Length + 1) / 2).SelectMany(half => Compile(half, isCollectible))];
        return DynamicMethods.Load(requests.Compile(trees, dynamicMethods: true), program);
    }

    private void Remember(Shape shape, LoadedMethod method, bool isCollectible)
    {
        if (!isCollectible)
            lasting.Add(shape, method);
        else
        {
            inUse.Add(method.Method, method);
            collectible.Add(shape, new(method));
        }
    }
}
