using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>Writes a tree for another process. A constant that JSON cannot copy becomes a named slot.</summary>
internal sealed class TreeWriter : NodeWriter
{
    public TreeWriter(Expression tree, ReferenceWriter references)
        : base(references)
    {
        References = references;
        Json = Document.Finish(RowOf(tree));
    }

    public TreeWriter(Expression tree)
        : this(tree, new ReferenceWriter()) { }

    public JsonBuffer Json { get; }

    public ReferenceWriter References { get; }

    public Dictionary<string, object?> Slots { get; } = [];

    protected override int Translate(Expression node) =>
        node switch
        {
            // A C# closure's class is private, so each captured variable is a slot of its own name.
            MemberExpression { Expression: ConstantExpression { Value: { } closure }, Member: FieldInfo field }
                when closure.GetType().Name.StartsWith("<>c__") => Slot(field.GetValue(closure), node.Type, field.Name),
            ConstantExpression { Value: null } => Constant(null, node.Type),
            ConstantExpression { Value: { } value } => Copy(value, node.Type) is { } json
                ? Constant(json, node.Type)
                : Slot(value, node.Type),
            _ => AsItIs(node),
        };

    protected override int Slot(object? value, Type type) => Slot(value, type, null);

    private int Slot(object? value, Type type, string? name)
    {
        if (name is null || (Slots.TryGetValue(name, out var other) && !Equals(other, value)))
            name = $"{name ?? "constant"}{Slots.Count}";
        Slots[name] = value;
        return Constant(Scalars.Tag("$slot", name), type);
    }

    private int Constant(JsonNode? value, Type type)
    {
        var json = BeginConstant(type, out var start);
        _ = value is null ? json.Raw("null"u8) : json.Value(value);
        return End(start);
    }

    /// <summary>Null if the value should not be copied.</summary>
    private JsonNode? Copy(object value, Type declared)
    {
        if (value is Type type)
        {
            var canBeNamed = type.IsRuntime() && !type.ContainsGenericParameters && !IsEmitted(type);
            return canBeNamed ? Scalars.Tag("$typeof", References.Write(type)) : null;
        }
        if (value is MemberInfo member)
            return Scalars.Tag("$member", References.Write(member));
        if (value.GetType() != (Nullable.GetUnderlyingType(declared) ?? declared))
        {
            return Copy(value, value.GetType()) is { } inner
                ? new JsonObject { ["$type"] = References.Write(value.GetType()), ["value"] = inner }
                : null;
        }
        return value is Array array && (declared.IsSZArray || array.Rank > 1)
            ? CopySlice(array, [])
            : Scalars.ToJson(value);
    }

    private static bool IsEmitted(Type type) =>
        type.HasElementType
            ? IsEmitted(type.GetElementType()!)
            : type.Assembly.IsDynamic || type.GenericTypeArguments.Any(IsEmitted);

    private JsonArray? CopySlice(Array array, int[] position)
    {
        var json = new JsonArray();
        for (var index = 0; index < array.GetLength(position.Length); index++)
        {
            var isRow = position.Length + 1 < array.Rank;
            var item = isRow ? array : array.GetValue([.. position, index]);
            var copy =
                item is null ? null
                : isRow ? CopySlice(array, [.. position, index])
                : Copy(item, array.GetType().GetElementType()!);
            if (item is not null && copy is null)
                return null;
            json.Add(copy);
        }
        return json;
    }
}
