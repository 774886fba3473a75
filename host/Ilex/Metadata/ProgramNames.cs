using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>
/// Names this program's types and members by their sources and tokens. src/service/program-types.ts is the other side.
/// </summary>
internal sealed class ProgramNames : ReferenceWriter
{
    private static readonly ConditionalWeakTable<MemberInfo, Written> Known = [];

    /// <summary>Whether it has named something that can be freed.</summary>
    public bool IsCollectible { get; private set; }

    /// <summary>Reflection is slow, so each is written only once.</summary>
    public override ReadOnlySpan<byte> JsonOf(MemberInfo member)
    {
        var (json, isCollectible) = Known.GetValue(member, static each => new ProgramNames().WriteAnew(each));
        IsCollectible |= isCollectible;
        return json;
    }

    public override JsonObject Write(MemberInfo member)
    {
        member = (member is PropertyInfo property ? Declared(property) : member) ?? member;
        if (!member.IsRuntime() && member is not System.Reflection.Emit.DynamicMethod)
            throw new ArgumentException($"{member} must be the runtime's own, and not a {member.GetType()}.");
        var owner = member.DeclaringType is { } type ? Write(type) : Name(member, StandIn.TypeToken);
        return Write(member, owner, KeyOf(member));
    }

    /// <summary>The methods of arrays have no tokens.</summary>
    public static string? KeyOf(MemberInfo member) =>
        member.DeclaringType is { IsArray: true }
            ? References.SignatureOf(member)
            : MetadataSource.Of(member).TokenOf(member).ToString(CultureInfo.InvariantCulture);

    /// <summary>The runtime's property that has the same accessors, if there is one.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "If it is gone, its accessor is called.")]
    public static PropertyInfo? Declared(PropertyInfo property) =>
        property.IsRuntime()
            ? property
            : (property.GetMethod ?? property.SetMethod)
                ?.DeclaringType?.GetProperties(References.Declared)
                .FirstOrDefault(each =>
                    Covers(each.GetMethod, property.GetMethod) && Covers(each.SetMethod, property.SetMethod)
                );

    private static bool Covers(MethodInfo? own, MethodInfo? wanted) =>
        wanted is null || own?.MethodHandle == wanted.MethodHandle;

    protected override JsonObject WriteDefinition(Type type)
    {
        // A builder that has been created stands for its type.
        type = type.UnderlyingSystemType;
        if (!type.IsRuntime())
            throw new ArgumentException($"The type {type} must be the runtime's own, and not a {type.GetType()}.");
        return Name(type, MetadataSource.Of(type).TokenOf(type));
    }

    private JsonObject Name(MemberInfo subject, int token)
    {
        var source = MetadataSource.Of(subject);
        IsCollectible |= source.IsCollectible;
        return new() { ["name"] = token.ToString(CultureInfo.InvariantCulture), ["assembly"] = source.Id };
    }

    private Written WriteAnew(MemberInfo member) => new(base.JsonOf(member).ToArray(), IsCollectible);

    private sealed record Written(byte[] Json, bool IsCollectible);
}
