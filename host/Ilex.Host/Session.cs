using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ilex.Host;

/// <summary>Answers the requests of src/node/host/host-session.ts.</summary>
internal sealed class Session
{
    private readonly Assemblies assemblies = new();
    private readonly ConcurrentDictionary<int, object> handles = [];
    private readonly Channel channel;
    private readonly References references;
    private int lastHandle;

    /// <summary>The bytes that came with the request that is being answered.</summary>
    private ReadOnlyMemory<byte> attached;

    public Session(Channel channel) => (this.channel, references) = (channel, new References(assemblies.Find));

    public JsonNode? Handle(JsonElement request, ReadOnlyMemory<byte> bytes, Attachments reply)
    {
        attached = bytes;
        // JavaScript has collected whatever stood for these.
        foreach (var handle in request.List("forget", each => each.GetInt32()))
            handles.Remove(handle, out _);
        return Answer(request, reply);
    }

    private JsonNode? Answer(JsonElement request, Attachments reply) =>
        request.Text("op") switch
        {
            "folders" => Do(() =>
                Array.ForEach(request.List("folders", each => each.GetString()!), assemblies.AddFolder)
            ),
            "load" => Keep(Load(request)),
            "link" => SharedModules.TryLoad(new(request.GetProperty("code")), references) is { } methods
                ? Keep(methods)
                : null,
            "name" => Do(() => assemblies.Name(Kept<Assembly>(request, "assembly"))),
            "unload" => Do(() => Unload(Kept<Assembly>(request, "assembly"))),
            "bind" => Keep(Bind(request, Target(request))),
            "call" => new OutcomeWriter(Keep, reply, Showing.Of(request)).Add(Call(request)).ToJson(),
            "map" => Do(() =>
                new RowCalls(channel, Keep, Showing.Of(request)).Run(Map(request), request.Flag("goesOn"))
            ),
            "read" => new OutcomeWriter(Keep, reply, new())
                .Add(new(Kept<object>(request, "object"), null, []))
                .ToJson(),
            "release" => handles.Remove(request.Integer("object"), out _),
            "compare" => new JsonArray(request.List("cases", each => Compare(each, reply))),
            "describe" => new JsonArray(request.List("trees", Describe)),
            var other => throw new NotSupportedException($"There is no request {other}."),
        };

    private Assembly Load(JsonElement request) =>
        request.Optional("path") is { } path
            ? assemblies.Load(
                path.GetString()!,
                request.List("folders", each => each.GetString()!),
                request.Flag("collectible")
            )
            : assemblies.Load(
                request.GetProperty("bytes").GetBytesFromBase64(),
                request.Optional("symbols")?.GetBytesFromBase64(),
                request.Flag("collectible")
            );

    private void Unload(Assembly assembly)
    {
        assemblies.Unload(assembly);
        foreach (var (handle, kept) in handles)
        {
            if (Belongs(kept))
                handles.Remove(handle, out _);
            for (var place = 0; kept is Lease { Objects: var shared } && place < shared.Count; place++)
                shared[place] = Belongs(shared[place]) ? null : shared[place];
        }

        bool Belongs(object? kept) =>
            Equals(kept, assembly)
            || kept?.GetType().Assembly == assembly
            || ((kept as Delegate)?.Method ?? kept as MemberInfo)?.Module.Assembly == assembly;
    }

    /// <summary>
    /// Opens what HostSession.encode wrote. With <paramref name="copies"/>, a kept object is not itself passed.
    /// </summary>
    private (ArgumentReader Reader, JsonElement Json) Open(JsonElement encoded, bool copies)
    {
        var images = encoded
            .List("images", image =>
                (
                    image.Integer("id"),
                    Restorer.Of(image, assemblies.Find, handle => handles.GetValueOrDefault(handle) as Lease)
                )
            )
            .ToDictionary();
        var copied = new Dictionary<object, object>(ReferenceEqualityComparer.Instance);
        var reader = new ArgumentReader(references, FindLive, images) { Attached = attached, InternsStrings = copies };
        return (reader, encoded.GetProperty("value"));

        object FindLive(JsonElement json, Type type)
        {
            var kept = Kept<object>(json, "$handle");
            return !copies ? kept : copied.GetValueOrDefault(kept) ?? (copied[kept] = Image.Copy(kept));
        }
    }

    private object? Read(JsonElement encoded, Type type, string subject, bool copies = false)
    {
        var (reader, json) = Open(encoded, copies);
        return reader.Read(json, type, subject);
    }

    private MethodBase Method(JsonElement request) =>
        request.Optional("member") is { } member ? (MethodBase)references.ReadMember(member)
        : request.Optional("linked") is not null
            ? Kept<LoadedMethod[]>(request, "linked")[request.Integer("position")].Method
        : Kept<Assembly>(request, "assembly").ManifestModule.ResolveMethod(request.Integer("token"))!;

    /// <summary>What a delegate closes over, if anything: a given object, or the method's slots.</summary>
    private object?[] Target(JsonElement request, bool copies = false)
    {
        var method = Method(request);
        var type = method.IsStatic ? method.GetParameters().FirstOrDefault()?.ParameterType : method.DeclaringType;
        if (request.Optional("target") is { } target)
            return [Read(target, type!, $"The object of {method.Name}")];
        if (request.Optional("slots") is not { } slots)
            return [];
        var holder = Activator.CreateInstance(type!);
        foreach (var slot in slots.EnumerateObject())
        {
            var field = type!.GetField(slot.Name)!;
            field.SetValue(holder, Read(slot.Value, field.FieldType, $"The slot {slot.Name}", copies));
        }
        return [holder];
    }

    private Delegate Bind(JsonElement request, object?[] target)
    {
        var method = (MethodInfo)Method(request);
        Type[] self = method.IsStatic
            ? []
            : [method.DeclaringType!.IsValueType ? method.DeclaringType.MakeByRefType() : method.DeclaringType];
        Type[] signature = [.. self, .. method.GetParameters().Select(each => each.ParameterType), method.ReturnType];
        var type = request.Optional("delegateType") is { } given
            ? references.ReadType(given)
            : Expression.GetDelegateType(signature[target.Length..]);
        return target is [var closed] ? method.CreateDelegate(type, closed) : method.CreateDelegate(type);
    }

    /// <summary>Calls a delegate, a constructor, or a method on its target.</summary>
    private Outcome Call(JsonElement request)
    {
        var function = request.Optional("function") is null ? null : Kept<Delegate>(request, "function");
        var method = function?.GetType().GetMethod("Invoke") ?? Method(request);
        var target = function ?? (method is MethodInfo ? Target(request).FirstOrDefault() : null);
        Func<object?[], object?> call = method is ConstructorInfo constructor
            ? constructor.Invoke
            : arguments => method.Invoke(target, arguments);
        var keeps = request.Flag("keep");
        var (reader, row) = Open(request.GetProperty("arguments"), copies: false);
        var outcome = Outcome.Of(call, ParametersOf(method, request).Read(row, reader), settle: !keeps);
        return keeps && outcome.Value is { } kept ? outcome with { Value = new ToKeep(kept) } : outcome;
    }

    /// <summary>Calls a delegate on each row, as the outcomes are drawn.</summary>
    private IEnumerable<Outcome> Map(JsonElement request)
    {
        var function = Kept<Delegate>(request, "function");
        var invoke = function.GetType().GetMethod("Invoke")!;
        Func<object?[], object?> call = arguments => invoke.Invoke(function, arguments);
        var parameters = ParametersOf(invoke, request);
        var (reader, rows) = Open(request.GetProperty("rows"), copies: false);
        return rows.EnumerateArray().Select(row => Outcome.Of(call, parameters.Read(row, reader)));
    }

    private static Parameters ParametersOf(MethodBase method, JsonElement request) =>
        new(method, request.List("subjects", each => each.GetString()!));

    /// <summary>Each side gets its own copies of the arguments and the slots.</summary>
    private JsonNode Compare(JsonElement request, Attachments reply)
    {
        var target = Target(request, copies: true);
        var ours = Bind(request, target);
        var theirSlots = new SortedDictionary<string, object?>(StringComparer.Ordinal);
        Func<object?[], object?> theirs;
        try
        {
            var names = new ComparedReferences(assemblies, ours.Method.Module.Assembly);
            var lambda = (LambdaExpression)ReadTree(
                request.GetProperty("tree"),
                names,
                request.Optional("slots"),
                theirSlots
            );
            var compiled = lambda.Compile(preferInterpretation: request.Flag("interpret"));
            var (wanted, given) = (compiled.GetType().GetMethod("Invoke")!.ReturnType, ours.Method.ReturnType);
            if (wanted != given && !wanted.IsSubclassOf(typeof(Delegate)))
                throw new InvalidOperationException($".NET's lambda returns {wanted}, but Ilex's returns {given}.");
            theirs = compiled.DynamicInvoke;
        }
        catch (Exception refusal)
        {
            theirs = _ => throw new RefusedException(refusal);
        }

        var parameters = ParametersOf(ours.GetType().GetMethod("Invoke")!, request);
        return new JsonArray(
            request.List("rows", row =>
                Trial.Compare(
                    Try(ours.DynamicInvoke, row, OurSlot),
                    Try(theirs, row, name => theirSlots[name]),
                    Keep,
                    reply
                )
            )
        );

        Trial Try(Func<object?[], object?> call, JsonElement encoded, Func<string, object?> slot)
        {
            var (reader, row) = Open(encoded, copies: true);
            return new(call, parameters.Read(row, reader), () => theirSlots.Keys.Select(name => (name, slot(name))));
        }

        object? OurSlot(string name) =>
            target.FirstOrDefault()?.GetType().GetField(name) is { } field
                ? field.GetValue(target[0])
                : theirSlots[name];
    }

    private Expression ReadTree(
        JsonElement tree,
        References names,
        JsonElement? slots,
        IDictionary<string, object?> filled
    )
    {
        object? FindLive(JsonElement json, Type type)
        {
            if (json.Optional("$slot")?.GetString() is not { } name)
                return Image.Copy(Kept<object>(json, "$handle"));
            return filled.TryGetValue(name, out var known)
                ? known
                : filled[name] = slots?.Optional(name) is { } given
                    ? Read(given, type, $"The slot {name}", copies: true)
                    : null;
        }
        return TreeReader.Read(tree, names, new ArgumentReader(names, FindLive, []) { InternsStrings = true });
    }

    /// <summary>
    /// What .NET makes of a tree: whether its factories and Compile accept it, what they resolve, and how it prints.
    /// </summary>
    private JsonNode Describe(JsonElement request)
    {
        var description = new JsonObject();
        try
        {
            var tree = ReadTree(request.GetProperty("tree"), references, null, new Dictionary<string, object?>());
            var method = (tree as BinaryExpression)?.Method ?? (tree as UnaryExpression)?.Method;
            description["nodeType"] = tree.NodeType.ToString();
            description["type"] = tree.Type.ToString();
            description["method"] = method is null
                ? null
                : $"{method.DeclaringType}.{method.Name}{References.SignatureOf(method)}";
            description["isLifted"] = (tree as BinaryExpression)?.IsLifted ?? (tree as UnaryExpression)?.IsLifted;
            if (request.Flag("print"))
                (description["text"], description["debugView"]) = (
                    Scalars.ToJson(tree.ToString()),
                    Scalars.ToJson(ValueWriter.DebugViewOf(tree))
                );
            if (request.Flag("compile"))
                ((LambdaExpression)tree).Compile();
        }
        catch (Exception refusal)
        {
            description["refusal"] = $"{refusal.GetType()}: {refusal.Message}";
        }
        return description;
    }

    private int Keep(object value)
    {
        var handle = Interlocked.Increment(ref lastHandle);
        handles[handle] = value;
        return handle;
    }

    private T Kept<T>(JsonElement request, string key) =>
        (T)(
            handles.GetValueOrDefault(request.Integer(key))
            ?? throw new ObjectDisposedException(null, "The object was released, or its assembly was unloaded.")
        );

    private static JsonNode? Do(Action action)
    {
        action();
        return null;
    }
}

/// <summary>.NET would not build or compile the tree. Compiled code cannot throw this, so it never agrees.</summary>
internal sealed class RefusedException(Exception cause) : Exception($".NET refuses the tree: {cause.Message}", cause);
