using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>
/// Compiles expression trees to real assemblies, through one long-lived Node process. Keep one for the life of
/// the program; it is safe from many threads. Its delegates keep working after it is disposed.
/// </summary>
public sealed class TreeCompiler : IDisposable
{
    private readonly CompilerProcess process = new();
    private readonly ProgramAssemblies assemblies = new();
    private readonly ConcurrentDictionary<string, MethodInfo> methodsByShape = [];
    private readonly Lock gate = new();
    private int assemblyCount;

    /// <summary>As <see cref="Expression{TDelegate}.Compile()"/>.</summary>
    public TDelegate Compile<TDelegate>(Expression<TDelegate> lambda) =>
        (TDelegate)(object)Compile((LambdaExpression)lambda);

    /// <summary>As <see cref="LambdaExpression.Compile()"/>.</summary>
    public Delegate Compile(LambdaExpression lambda) => CompileAll([lambda])[0];

    /// <summary>Compiles many trees into one assembly, which costs each of them much less time and memory.</summary>
    public IReadOnlyList<Delegate> CompileAll(IEnumerable<LambdaExpression> lambdas)
    {
        var jobs = lambdas.Select(Prepare).ToArray();
        if (!jobs.All(IsCached))
        {
            lock (gate)
                CompileMissing([.. jobs.Where(job => !IsCached(job))]);
        }
        return [.. jobs.Select(Bind)];
    }

    /// <summary>Writes an assembly whose class has a public static method for each tree. It needs neither Ilex nor Node to run.</summary>
    /// <param name="path">The DLL to write. Its name is the assembly's.</param>
    /// <param name="typeName">The full name of the class.</param>
    /// <param name="methods">The trees, by the names of their methods.</param>
    /// <param name="target">net10.0, netstandard2.0, net472, or a folder of reference assemblies.</param>
    public void Save(
        string path,
        string typeName,
        IEnumerable<KeyValuePair<string, LambdaExpression>> methods,
        string target = "net10.0"
    )
    {
        var options = new JsonObject
        {
            ["assemblyName"] = Path.GetFileNameWithoutExtension(path),
            ["typeName"] = typeName,
            ["target"] = target,
        };
        var reply = Ask(
            methods.ToDictionary(each => each.Key, each => new TreeWriter(each.Value, isForThisProcess: false)),
            options
        );
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        var temporary = $"{path}.{Path.GetRandomFileName()}";
        File.WriteAllBytes(temporary, reply.GetProperty("image").GetBytesFromBase64());
        File.Move(temporary, path, overwrite: true);
    }

    /// <summary>Stops the Node process.</summary>
    public void Dispose() => process.Dispose();

    private sealed record Job(LambdaExpression Lambda, TreeWriter Tree, string Shape)
    {
        public MethodInfo? Method { get; set; }
    }

    private Job Prepare(LambdaExpression lambda)
    {
        ArgumentNullException.ThrowIfNull(lambda);
        var signature = lambda.Parameters.Select(each => each.Type).Append(lambda.ReturnType);
        if (signature.Select(ReferenceWriter.InMemoryPart).FirstOrDefault(part => part is not null) is { } part)
            throw ReferenceWriter.Unreachable(part);
        // Live constants are slots in the JSON, so trees that differ only in them have one shape.
        var tree = new TreeWriter(lambda, isForThisProcess: true);
        var text = tree.Document + string.Join(',', tree.References.Assemblies.Values.Select(assemblies.IdOf));
        return new Job(lambda, tree, Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text))));
    }

    private bool IsCached(Job job) => (job.Method ??= methodsByShape.GetValueOrDefault(job.Shape)) is not null;

    /// <summary>Trees share an assembly unless they mean different things by an assembly's name.</summary>
    private void CompileMissing(List<Job> missing)
    {
        while (missing.Count > 0)
        {
            var bindings = new Dictionary<string, Assembly>();
            var batch = missing
                .Where(job =>
                    job.Tree.References.Assemblies.All(each =>
                        bindings.TryAdd(each.Key, each.Value) || bindings[each.Key] == each.Value
                    )
                )
                .GroupBy(job => job.Shape)
                .ToArray();
            var options = new JsonObject
            {
                ["assemblyName"] = $"Ilex.Compiled{++assemblyCount}",
                ["target"] = CompilerProcess.RuntimeFolder,
                ["closed"] = true,
            };
            var reply = Ask(
                batch.Index().ToDictionary(each => $"Lambda{each.Index}", each => each.Item.First().Tree),
                options
            );
            var assembly = assemblies.Load(
                reply.GetProperty("image").GetBytesFromBase64(),
                reply.List("references", id => id.GetInt32())
            );
            foreach (var (jobs, token) in batch.Zip(reply.List("tokens", each => each.GetInt32())))
            {
                var method = (MethodInfo)assembly.ManifestModule.ResolveMethod(token)!;
                // Remembering code that uses a collectible assembly would keep that from being unloaded.
                if (!assembly.IsCollectible)
                    methodsByShape[jobs.Key] = method;
                foreach (var job in jobs)
                    job.Method = method;
            }
            missing.RemoveAll(job => job.Method is not null);
        }
    }

    private JsonElement Ask(Dictionary<string, TreeWriter> trees, JsonObject options)
    {
        var named = trees.Values.SelectMany(tree => tree.References.Assemblies).DistinctBy(each => each.Key);
        var handles = new JsonObject(
            named.Select(each => KeyValuePair.Create(each.Key, (JsonNode?)assemblies.HandleOf(each.Value)))
        );
        var documents = string.Join(
            ',',
            trees.Select(each => $"{JsonValue.Create(each.Key).ToJsonString()}:{each.Value.Document}")
        );
        var reply = process.Ask(
            $$"""{"assemblies":{{handles.ToJsonString()}},"trees":{{{documents}}},"options":{{options.ToJsonString()}}}""",
            assemblies.Resolve
        );
        return reply.Optional("error")?.GetString() is not { } message
            ? reply
            : throw (
                reply.Optional("type")?.GetString() switch
                {
                    nameof(InvalidOperationException) => new InvalidOperationException(message),
                    nameof(ArgumentException) => new ArgumentException(message),
                    nameof(InvalidProgramException) => new InvalidProgramException(message),
                    _ => (Exception)new IlexException(message),
                }
            );
    }

    private static Delegate Bind(Job job)
    {
        var slotsType = job.Method!.GetParameters()[0].ParameterType;
        var slots = System.Runtime.CompilerServices.RuntimeHelpers.GetUninitializedObject(slotsType);
        foreach (var (name, value) in job.Tree.Slots)
            slotsType.GetField(name)?.SetValue(slots, value);
        return job.Method.CreateDelegate(job.Lambda.Type, slots);
    }
}
