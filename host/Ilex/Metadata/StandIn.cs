using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Metadata.Ecma335;

namespace Ilex;

/// <summary>
/// Metadata, written from reflection, for what the runtime gives none of: one emitted type, or one method or field that
/// belongs to no type, such as a DynamicMethod. Each has its own, since a module that is still growing has no whole.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "What is made at run time is not trimmed.")]
internal sealed class StandIn : MetadataSource
{
    /// <summary>The row after <c>&lt;Module&gt;</c>.</summary>
    public const int TypeToken = 0x02000002;

    private readonly List<Type> referenced = [];

    public StandIn(MemberInfo subject)
    {
        Subject = subject;
        MemberInfo[] members = subject is Type type
            ? [.. type.GetMembers(References.Declared).OrderBy(each => each.MetadataToken)]
            : [subject];
        Fields = [.. members.OfType<FieldInfo>()];
        Methods = [.. members.OfType<MethodBase>()];
        Properties = [.. members.OfType<PropertyInfo>()];
    }

    public MemberInfo Subject { get; }

    public FieldInfo[] Fields { get; }

    public MethodBase[] Methods { get; }

    public PropertyInfo[] Properties { get; }

    /// <summary>What belongs to no type counts as such too, since likewise no module can refer to it.</summary>
    public override bool IsCollectible => Subject is not Type { IsCollectible: false };

    public override byte[] Metadata() => new StandInWriter(this).Write();

    public override Type TypeAt(int token)
    {
        lock (referenced)
            return token == TypeToken ? (Type)Subject : referenced[(token & 0xffffff) - 1];
    }

    public override int TokenOf(MemberInfo typeOrMember) =>
        typeOrMember switch
        {
            Type => TypeToken,
            FieldInfo => TokenIn(TableIndex.Field, Fields, typeOrMember),
            PropertyInfo => TokenIn(TableIndex.Property, Properties, typeOrMember),
            _ => TokenIn(TableIndex.MethodDef, Methods, typeOrMember),
        };

    /// <summary>The row of a type's TypeRef, which stays the same however often the metadata is written.</summary>
    public int RowOfReference(Type definition)
    {
        lock (referenced)
        {
            if (!referenced.Contains(definition))
                referenced.Add(definition);
            return referenced.IndexOf(definition) + 1;
        }
    }

    public Type[] Referenced()
    {
        lock (referenced)
            return [.. referenced];
    }

    private int TokenIn(TableIndex table, MemberInfo[] rows, MemberInfo member) =>
        ((int)table << 24)
        + 1
        + (Subject is Type ? Array.FindIndex(rows, each => each.MetadataToken == member.MetadataToken) : 0);
}
