using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>Names types and members in JSON, and notes the assemblies that it has named.</summary>
internal sealed class ReferenceWriter
{
    private static readonly ConditionalWeakTable<MemberInfo, Written> Known = [];

    public Dictionary<string, Assembly> Assemblies { get; } = [];

    /// <summary>The type, or the part of it, that no file defines.</summary>
    public static Type? InMemoryPart(Type type) =>
        type switch
        {
            { HasElementType: true } => InMemoryPart(type.GetElementType()!),
            _ when type.Assembly.IsDynamic || type.Assembly.Location == "" => type,
            _ => type.GenericTypeArguments.Select(InMemoryPart).FirstOrDefault(part => part is not null),
        };

    public static IlexException Unreachable(Type type) =>
        new(
            $"The type {type} exists only in memory, in {type.Assembly.GetName().Name}, so the Ilex compiler cannot read it. Load its assembly from a file."
        );

    /// <summary>As <c>Write</c>, for a type or a member. Reflection is slow, so each is written only once.</summary>
    public string TextOf(MemberInfo member)
    {
        var (text, assemblies) = Known.GetValue(member, static each =>
        {
            var writer = new ReferenceWriter();
            var json = each is Type type ? writer.Write(type) : writer.Write(each);
            return new Written(json.ToJsonString(Json.WriteOptions), writer.Assemblies);
        });
        foreach (var (name, assembly) in assemblies)
            Note(name, assembly);
        return text;
    }

    public JsonObject Write(Type type)
    {
        if (type.IsSZArray)
            return new() { ["array"] = Write(type.GetElementType()!) };
        if (type.IsArray)
            return new() { ["array"] = Write(type.GetElementType()!), ["rank"] = type.GetArrayRank() };
        if (type.HasElementType)
            return new() { [type.IsByRef ? "byRef" : "pointer"] = Write(type.GetElementType()!) };
        // System.Linq.Expressions generates delegate types where Ilex would generate its own.
        if (
            type.Assembly.IsDynamic
            && type.Assembly.GetName().Name == "Snippets"
            && type.GetMethod("Invoke") is { } invoke
        )
        {
            return new()
            {
                ["delegate"] = List([.. invoke.GetParameters().Select(each => each.ParameterType), invoke.ReturnType]),
            };
        }
        if (InMemoryPart(type) == type)
            throw Unreachable(type);

        var name = type.Assembly.GetName().Name!;
        Note(name, type.Assembly);
        var json = new JsonObject
        {
            ["name"] = References.NameOf(type.IsGenericType ? type.GetGenericTypeDefinition() : type),
            ["assembly"] = name,
        };
        if (type.IsConstructedGenericType)
            json["arguments"] = List(type.GenericTypeArguments);
        return json;
    }

    public JsonObject Write(MemberInfo member)
    {
        var owner = member.DeclaringType
            ?? throw new IlexException(
                $"{member} exists only in memory or belongs to no type, so the Ilex compiler cannot read it."
            );
        var json = new JsonObject
        {
            ["kind"] = member.MemberType.ToString(),
            ["type"] = Write(owner),
            ["name"] = member.Name,
        };
        if (References.SignatureOf(member) is { } signature)
            json["signature"] = signature;
        if (member is MethodInfo { IsConstructedGenericMethod: true } method)
            json["arguments"] = List(method.GetGenericArguments());
        return json;
    }

    private void Note(string name, Assembly assembly)
    {
        if (!Assemblies.TryAdd(name, assembly) && Assemblies[name] != assembly)
        {
            throw new IlexException(
                $"The tree uses two different assemblies named {name}, which one assembly cannot refer to."
            );
        }
    }

    private JsonArray List(Type[] types) => new([.. types.Select(each => Write(each))]);

    private sealed record Written(string Text, Dictionary<string, Assembly> Assemblies);
}
