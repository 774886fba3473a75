using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>Names types and members as stored trees do, and notes the assemblies that it has named.</summary>
internal class ReferenceWriter
{
    private Dictionary<string, Assembly>? assemblies;

    public Dictionary<string, Assembly> Assemblies => assemblies ??= [];

    /// <summary>What to call a variable, a label or a lambda, whose name changes nothing that it does.</summary>
    public virtual string? NameOf(string? given) => given;

    /// <summary>As <c>Write</c>, for a type or a member.</summary>
    public virtual ReadOnlySpan<byte> JsonOf(MemberInfo member) =>
        new JsonBuffer().Value(member is Type type ? Write(type) : Write(member)).Written;

    public JsonObject Write(Type type)
    {
        if (type.IsSZArray)
            return new() { ["array"] = Write(type.GetElementType()!) };
        if (type.IsArray)
            return new() { ["array"] = Write(type.GetElementType()!), ["rank"] = type.GetArrayRank() };
        if (type.HasElementType)
            return new() { [type.IsByRef ? "byRef" : "pointer"] = Write(type.GetElementType()!) };
        var json = WriteDefinition(type.Definition());
        if (type.IsConstructedGenericType)
            json["arguments"] = List(type.GenericTypeArguments);
        return json;
    }

    /// <summary>A delegate type by its signature alone.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A delegate type always keeps Invoke.")]
    private JsonObject WriteSignature(Type delegateType)
    {
        var invoke = delegateType.GetMethod("Invoke")!;
        return new()
        {
            ["delegate"] = List([.. invoke.GetParameters().Select(each => each.ParameterType), invoke.ReturnType]),
        };
    }

    public virtual JsonObject Write(MemberInfo member)
    {
        member = Portable(member);
        var owner = member.DeclaringType
            ?? throw new IlexException($"{member} belongs to no type, so no other process can name it.");
        return Write(member, Write(owner), References.SignatureOf(member));
    }

    protected JsonObject Write(MemberInfo member, JsonObject owner, string? signature)
    {
        var json = new JsonObject
        {
            ["kind"] = member.MemberType.ToString(),
            ["type"] = owner,
            ["name"] = member.Name,
        };
        if (signature is not null)
            json["signature"] = signature;
        if (member is MethodInfo { IsConstructedGenericMethod: true } method)
            json["arguments"] = List(method.GetGenericArguments());
        return json;
    }

    protected virtual JsonObject WriteDefinition(Type type)
    {
        type = Portable(type);
        var name = type.Assembly.GetName().Name!;
        // Ilex generates its own where System.Linq.Expressions would.
        if (type.IsGeneratedDelegate())
            return WriteSignature(type);
        if (type.IsGeneratedAnonymous())
            return new() { ["anonymous"] = Json.Texts(AnonymousTypes.NamesOf(type)), ["arguments"] = new JsonArray() };
        if (type.Assembly.IsDynamic)
            throw new IlexException(
                $"The type {type} exists only in memory, in {name}, so no other process can name it."
            );
        if (!Assemblies.TryAdd(name, type.Assembly) && Assemblies[name] != type.Assembly)
            throw SharedName(name);
        return new() { ["name"] = References.NameOf(type), ["assembly"] = name };
    }

    public static IlexException SharedName(string name) =>
        new($"The tree uses two different assemblies named {name}, which one assembly cannot refer to.");

    /// <summary><c>Constant(typeof(int))</c> has the type RuntimeType, which no reference assembly has.</summary>
    protected static Type Portable(Type type)
    {
        while (!type.IsVisible && type.Assembly == typeof(Type).Assembly && type.IsSubclassOf(typeof(MemberInfo)))
            type = type.BaseType!;
        return type;
    }

    /// <summary>For a member of such a type, the one that it overrides.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "If it is gone, the member is named as it is.")]
    protected static MemberInfo Portable(MemberInfo member) =>
        member.DeclaringType is not { } owner || Portable(owner) == owner ? member
        : member is MethodInfo method ? method.GetBaseDefinition()
        : member is PropertyInfo ? Portable(owner).GetProperty(member.Name) ?? member
        : member;

    private JsonArray List(Type[] types) => new([.. types.Select(each => Write(each))]);
}
