using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>What the compiler can be asked for. src/service/requests.ts is the other side.</summary>
internal sealed class Requests(CompilerService service, bool verify)
{
    private readonly ShapeCache<object> parsed = new(1_000);

    public LooseCode Compile(LiveTreeWriter[] trees, bool dynamicMethods)
    {
        var request = Begin("compile", trees[0].Json.Length + 128).Key("trees"u8).Raw("["u8);
        foreach (var tree in trees)
            request.Item().Raw(tree.Json.Written);
        request.Raw("]"u8).Key("options"u8).Raw("{"u8);
        request.Key("dynamicMethods"u8).Flag(dynamicMethods).Key("verify"u8).Flag(verify);
        return new LooseCode(service.Ask(request.Raw("}}"u8)));
    }

    /// <summary>Gives the bytes of an assembly.</summary>
    public byte[] Save(Dictionary<string, TreeWriter> trees, string assemblyName, string typeName, string target)
    {
        var request = Begin("save").Key("trees"u8).Raw("["u8);
        foreach (var (name, tree) in trees)
            request.Item().Raw("["u8).Text(name).Item().Raw(tree.Json.Written).Raw("]"u8);
        var options = new JsonObject
        {
            ["assemblyName"] = assemblyName,
            ["typeName"] = typeName,
            ["target"] = target,
        };
        return Image(request.Raw("]"u8), options, trees.Values.SelectMany(each => each.References.Assemblies));
    }

    /// <summary>Gives the bytes of an assembly for <see cref="PrecompiledAssembly"/>.</summary>
    public byte[] Precompile(RecordedTree[] trees, string assemblyName, string target)
    {
        var request = Begin("precompile")
            .Key("variableList"u8)
            .Raw(new ProgramNames().JsonOf(VariableList.Constructor));
        request.Key("trees"u8).Raw("["u8);
        foreach (var tree in trees)
            request.Item().Raw("["u8).Value(tree.Identity).Item().Raw(tree.Json.Written).Raw("]"u8);
        var options = new JsonObject { ["assemblyName"] = assemblyName, ["target"] = target };
        return Image(request.Raw("]"u8), options, trees.SelectMany(each => each.Assemblies));
    }

    private byte[] Image(JsonBuffer request, JsonObject options, IEnumerable<KeyValuePair<string, Assembly>> named)
    {
        var assemblies = new Dictionary<string, Assembly>();
        foreach (var (name, assembly) in named)
        {
            if (!assemblies.TryAdd(name, assembly) && assemblies[name] != assembly)
                throw ReferenceWriter.SharedName(name);
        }
        options["verify"] = verify;
        request.Key("options"u8).Value(options);
        request.Key("assemblies"u8).Value(Json.Record(assemblies, each => MetadataSource.Of(each.ManifestModule).Id));
        var image = Convert.FromHexString(service.Ask(request.Raw("}"u8)).GetString()!);
        GC.KeepAlive(assemblies);
        return image;
    }

    /// <summary>Gives a tree as C#. Its writer has the names of <see cref="ProgramNames"/>.</summary>
    public string Print(TreeWriter tree) =>
        service.Ask(Begin("print").Key("tree"u8).Raw(tree.Json.Written).Raw("}"u8)).GetString()!;

    /// <summary>Gives a tree's JSON, with the names of <see cref="ProgramNames"/>.</summary>
    public JsonElement Parse(string text, Type? delegateType, TextOptions options, bool isForProvider)
    {
        const int LongestRemembered = 1_000;
        var names = new ProgramNames();
        var types = new Dictionary<string, Type?>
        {
            ["delegateType"] = delegateType,
            ["returnType"] = options.ReturnType,
            ["membersOf"] = options.MembersOf,
        };
        var request = BeginText("parse", text, options, names);
        request.Key("isForProvider"u8).Value(isForProvider);
        request
            .Key("types"u8)
            .Value(Json.Record(types.Where(each => each.Value is not null), each => names.Write(each!)));
        request.Key("parameters"u8).Value(Json.Record(options.Parameters, names.Write)).Raw("}"u8);

        var shape = Shape.Of(request.Written);
        if (parsed.Find(shape) is JsonElement known)
            return known;
        var tree = service.Ask(request);
        if (text.Length <= LongestRemembered)
            parsed.Add(shape, tree);
        return tree;
    }

    public string[] FreeNames(string text, TextOptions options) =>
        [
            .. service
                .Ask(BeginText("freeNames", text, options, new()).Raw("}"u8))
                .EnumerateArray()
                .Select(each => each.GetString()!),
        ];

    private static JsonBuffer BeginText(string kind, string text, TextOptions options, ProgramNames names)
    {
        var settings = new JsonObject
        {
            ["usings"] = Json.Texts(options.Usings),
            ["trusted"] = options.Trusted,
            ["readOnly"] = options.ReadOnly,
            ["checked"] = options.Checked,
            ["ignoreCase"] = options.IgnoreCase,
            ["fileName"] = options.FileName,
            ["debug"] = options.Debug,
        };
        var request = Begin(kind).Key("text"u8).ExactText(text).Key("options"u8).Value(settings);
        request.Key("allow"u8).Value(new JsonArray([.. options.Allow.Select(each => names.Write(each))]));
        return request
            .Key("references"u8)
            .Value(Json.Texts(options.References.SelectMany(SourcesIn).Select(each => each.Id)));
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "What is made at run time is not trimmed.")]
    private static IEnumerable<MetadataSource> SourcesIn(Assembly assembly)
    {
        if (!assembly.IsDynamic)
            return [MetadataSource.Of(assembly.ManifestModule)];
        try
        {
            return assembly.GetTypes().Select(MetadataSource.Of);
        }
        catch (ReflectionTypeLoadException unfinished)
        {
            return unfinished.Types.OfType<Type>().Select(MetadataSource.Of);
        }
    }

    private static JsonBuffer Begin(string kind, int capacity = 1024) =>
        new JsonBuffer(capacity).Raw("{"u8).Key("do"u8).Text(kind);
}
