using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>Tells the compiler about this program's assemblies by number, and binds what it writes to those very ones.</summary>
internal sealed class ProgramAssemblies
{
    // Held weakly, so that a plug-in can still be unloaded.
    private readonly ConditionalWeakTable<Assembly, object> ids = [];
    private readonly List<WeakReference<Assembly>> byId = [];
    private readonly List<Context> contexts = [];
    private readonly Lock gate = new();

    public JsonObject HandleOf(Assembly assembly)
    {
        var handle = new JsonObject { ["id"] = IdOf(assembly) };
        if (Path.GetDirectoryName(assembly.Location) != CompilerProcess.RuntimeFolder)
            handle["path"] = assembly.Location;
        return handle;
    }

    public int IdOf(Assembly assembly)
    {
        lock (gate)
        {
            return (int)ids.GetValue(assembly, _ =>
                {
                    byId.Add(new(assembly));
                    return byId.Count - 1;
                });
        }
    }

    /// <summary>What a reference means to the assembly that makes it; null if that is not on disk.</summary>
    public JsonNode? Resolve(JsonElement question)
    {
        try
        {
            var found = AssemblyLoadContext
                .GetLoadContext(Get(question.Integer("from")))!
                .LoadFromAssemblyName(new AssemblyName { Name = question.Text("need") });
            return found.IsDynamic || found.Location == "" ? null : HandleOf(found);
        }
        catch (Exception error) when (error is IOException or BadImageFormatException)
        {
            return null;
        }
    }

    public Assembly Load(byte[] image, int[] referenceIds)
    {
        var references = referenceIds.Select(Get).ToArray();
        if (references.GroupBy(each => each.GetName().Name).FirstOrDefault(group => group.Count() > 1) is { } clash)
        {
            throw new IlexException(
                $"The tree uses two different assemblies named {clash.Key}, which one assembly cannot refer to."
            );
        }
        lock (gate)
        {
            var isCollectible = references.Any(each => each.IsCollectible);
            var context = isCollectible ? null : contexts.Find(each => references.All(each.CanBind));
            if (context is null)
            {
                context = new Context(isCollectible);
                if (!isCollectible)
                    contexts.Add(context);
            }
            return context.Load(image, references);
        }
    }

    private Assembly Get(int id)
    {
        lock (gate)
            return byId[id].TryGetTarget(out var assembly)
                ? assembly
                : throw new IlexException("An assembly that the tree uses has been unloaded.");
    }

    /// <summary>Shared by all the compiled assemblies that agree on what each name means.</summary>
    private sealed class Context(bool isCollectible) : AssemblyLoadContext("Ilex", isCollectible)
    {
        private readonly System.Collections.Concurrent.ConcurrentDictionary<string, Assembly> bindings = [];

        public bool CanBind(Assembly reference) =>
            bindings.GetValueOrDefault(reference.GetName().Name!, reference) == reference;

        public Assembly Load(byte[] image, Assembly[] references)
        {
            foreach (var each in references)
                bindings[each.GetName().Name!] = each;
            var assembly = LoadFromStream(new MemoryStream(image));
            if (IsCollectible)
            {
                // Once bound, the references no longer need this object, and the code then lasts just as long as its delegates.
                foreach (var name in assembly.GetReferencedAssemblies())
                    LoadFromAssemblyName(name);
                Unload();
            }
            return assembly;
        }

        protected override Assembly? Load(AssemblyName name) => bindings.GetValueOrDefault(name.Name!);
    }
}
