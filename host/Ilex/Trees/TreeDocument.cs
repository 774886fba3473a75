using System.Linq.Expressions;
using System.Reflection;

namespace Ilex;

/// <summary>The tables of a tree's JSON, as they fill.</summary>
internal sealed class TreeDocument(ReferenceWriter references)
{
    private readonly Dictionary<object, int> rows = new(32, ReferenceEqualityComparer.Instance);

    // Reflection can give several objects for one member.
    private readonly Dictionary<MemberInfo, int> memberRows = [];
    private readonly Table types = new(256);
    private readonly Table members = new(256);
    private readonly Table labels = new(0);
    private readonly Table nodes = new(1024);

    /// <summary>The earliest that has all its nodes.</summary>
    public int Version { get; set; } = 1;

    public int? RowOf(Expression node) => rows.TryGetValue(node, out var row) ? row : null;

    /// <summary>A node that is used again gets the same row.</summary>
    public int Remember(Expression node, int row) => rows[node] = row;

    public int AddNode(ReadOnlySpan<byte> json) => nodes.Add(json);

    public int RowOf(MemberInfo member) =>
        memberRows.TryGetValue(member, out var row)
            ? row
            : memberRows[member] = (member is Type ? types : members).Add(references.JsonOf(member));

    public int RowOf(LabelTarget label)
    {
        if (rows.TryGetValue(label, out var row))
            return row;
        var json = new JsonBuffer(32).Raw("{"u8).Key("type"u8).Number(RowOf(label.Type));
        if (references.NameOf(label.Name) is { } name)
            json.Key("name"u8).Text(name);
        return rows[label] = labels.Add(json.Raw("}"u8).Written);
    }

    public JsonBuffer Finish(int root)
    {
        if (types.HasAnonymousType || members.HasAnonymousType)
            Version = 2;
        var json = new JsonBuffer(
            128 + types.Json.Length + members.Json.Length + labels.Json.Length + nodes.Json.Length
        );
        json.Raw("""{"format":"ilex-tree","version":"""u8).Number(Version);
        types.WriteTo(json.Key("types"u8));
        members.WriteTo(json.Key("members"u8));
        labels.WriteTo(json.Key("labels"u8));
        nodes.WriteTo(json.Key("nodes"u8));
        return json.Key("root"u8).Number(root).Raw("}"u8);
    }

    private sealed class Table(int capacity)
    {
        private int count;

        public JsonBuffer Json { get; } = new(capacity);

        public bool HasAnonymousType => Json.Written.IndexOf("{\"anonymous\":"u8) >= 0;

        public int Add(ReadOnlySpan<byte> row)
        {
            Json.Item().Raw(row);
            return count++;
        }

        public void WriteTo(JsonBuffer document) => document.Raw("["u8).Raw(Json.Written).Raw("]"u8);
    }
}
