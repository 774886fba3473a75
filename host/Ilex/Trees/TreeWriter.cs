using System.Collections;
using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json.Nodes;

namespace Ilex;

/// <summary>Writes a tree as JSON, stating all that .NET resolved. A constant that JSON should not copy becomes a slot.</summary>
internal sealed class TreeWriter
{
    private readonly bool isForThisProcess;
    private readonly Dictionary<object, int> indexes = new(ReferenceEqualityComparer.Instance);
    private readonly List<string> types = [],
        members = [],
        labels = [],
        nodes = [];

    /// <param name="tree">The tree to write.</param>
    /// <param name="isForThisProcess">Whether objects must keep their identity, so that even arrays and boxes are slots.</param>
    public TreeWriter(Expression tree, bool isForThisProcess)
    {
        this.isForThisProcess = isForThisProcess;
        var root = Node(tree);
        Document =
            $$"""{"format":"ilex-tree","version":1,"types":{{List(types)}},"members":{{List(members)}},"labels":{{List(labels)}},"nodes":{{List(nodes)}},"root":{{root}}}""";
    }

    public string Document { get; }

    public ReferenceWriter References { get; } = new();

    public Dictionary<string, object?> Slots { get; } = [];

    private int Node(Expression node) =>
        indexes.TryGetValue(node, out var index) ? index : indexes[node] = DeepRecursion.Run(() => Add(node));

    private int Add(Expression node) =>
        node switch
        {
            DynamicExpression => Append(node),
            _ when node.NodeType == ExpressionType.Extension
                    || node.GetType().Assembly != typeof(Expression).Assembly => Reduced(node),
            // Expression.Compile gives back the very tree, unless that uses variables from outside.
            UnaryExpression { NodeType: ExpressionType.Quote } quote
                when isForThisProcess && !FreeVariables.AreIn(quote.Operand) => Slot(quote.Operand, quote.Type),
            // A C# closure's class is private, so each captured variable is a slot of its own name.
            MemberExpression { Expression: ConstantExpression { Value: { } closure }, Member: FieldInfo field }
                when !isForThisProcess && closure.GetType().Name.StartsWith("<>c__") => Slot(
                field.GetValue(closure),
                node.Type,
                field.Name
            ),
            ConstantExpression constant => Constant(constant),
            _ => Append(node),
        };

    private int Reduced(Expression node)
    {
        var reduced = node.ReduceAndCheck();
        return Node(reduced.Type == node.Type ? reduced : Expression.Block(node.Type, reduced));
    }

    private int Append(Expression node) =>
        Append(
            node.NodeType,
            node switch
            {
                BinaryExpression each =>
                [
                    ("left", each.Left),
                    ("right", each.Right),
                    ("liftToNull", each.IsLiftedToNull),
                    ("method", each.Method),
                    ("conversion", each.Conversion),
                    (
                        "byReference",
                        each
                            is {
                                NodeType: ExpressionType.Equal or ExpressionType.NotEqual,
                                Method: null,
                                Left.Type.IsValueType: false,
                                Right.Type.IsValueType: false
                            }
                    ),
                ],
                UnaryExpression each => [("operand", each.Operand), ("type", each.Type), ("method", each.Method)],
                TypeBinaryExpression each => [("expression", each.Expression), ("typeOperand", each.TypeOperand)],
                DefaultExpression => [("type", node.Type)],
                ParameterExpression each =>
                [
                    ("type", each.IsByRef ? each.Type.MakeByRefType() : each.Type),
                    ("name", each.Name),
                ],
                RuntimeVariablesExpression each => [("variables", each.Variables)],
                MemberExpression each => [("expression", each.Expression), ("member", each.Member)],
                IndexExpression each =>
                [
                    ("object", each.Object),
                    ("indexer", each.Indexer),
                    ("arguments", each.Arguments),
                ],
                MethodCallExpression each =>
                [
                    ("object", each.Object),
                    ("method", each.Method),
                    ("arguments", each.Arguments),
                ],
                InvocationExpression { Expression: UnaryExpression { NodeType: ExpressionType.Quote } quote } each =>
                [
                    ("expression", quote.Operand),
                    ("arguments", each.Arguments),
                ],
                InvocationExpression each => [("expression", each.Expression), ("arguments", each.Arguments)],
                LambdaExpression each =>
                [
                    ("type", each.Type),
                    ("name", each.Name),
                    ("tailCall", each.TailCall),
                    ("parameters", each.Parameters),
                    ("body", each.Body),
                ],
                NewExpression each =>
                [
                    ("type", each.Constructor is null ? each.Type : null),
                    ("constructorInfo", each.Constructor),
                    ("arguments", each.Arguments),
                    ("members", each.Members),
                ],
                NewArrayExpression each =>
                [
                    ("elementType", each.Type.GetElementType()),
                    ("expressions", each.Expressions),
                ],
                MemberInitExpression each => [("newExpression", each.NewExpression), ("bindings", each.Bindings)],
                ListInitExpression each => [("newExpression", each.NewExpression), ("initializers", each.Initializers)],
                BlockExpression each =>
                [
                    ("type", each.Type),
                    ("variables", each.Variables),
                    ("expressions", each.Expressions),
                ],
                ConditionalExpression each =>
                [
                    ("type", each.Type),
                    ("test", each.Test),
                    ("ifTrue", each.IfTrue),
                    ("ifFalse", each.IfFalse),
                ],
                SwitchExpression each =>
                [
                    ("type", each.Type),
                    ("switchValue", each.SwitchValue),
                    ("cases", each.Cases),
                    ("defaultBody", each.DefaultBody),
                    ("comparison", each.Comparison),
                ],
                LoopExpression each =>
                [
                    ("body", each.Body),
                    ("breakLabel", each.BreakLabel),
                    ("continueLabel", each.ContinueLabel),
                ],
                LabelExpression each => [("target", each.Target), ("defaultValue", each.DefaultValue)],
                GotoExpression each =>
                [
                    ("gotoKind", each.Kind.ToString()),
                    ("target", each.Target),
                    ("value", each.Value),
                    ("type", each.Type),
                ],
                TryExpression each =>
                [
                    ("type", each.Type),
                    ("body", each.Body),
                    ("handlers", each.Handlers),
                    ("finally", each.Finally),
                    ("fault", each.Fault),
                ],
                DynamicExpression each =>
                [
                    ("delegateType", each.DelegateType),
                    ("type", each.Type),
                    ("binder", Slot(each.Binder, typeof(CallSiteBinder))),
                    ("arguments", each.Arguments),
                ],
                DebugInfoExpression each =>
                [
                    ("document", new JsonObject { ["fileName"] = each.Document.FileName }),
                    ("startLine", each.StartLine),
                    ("startColumn", each.StartColumn),
                    ("endLine", each.EndLine),
                    ("endColumn", each.EndColumn),
                ],
                _ => throw new ArgumentException($"A node of type {node.GetType()} must be reducible."),
            }
        );

    private int Append(ExpressionType nodeType, ReadOnlySpan<(string, object?)> fields) =>
        Append(nodes, Record($"\"node\":\"{nodeType}\"", fields));

    private int Constant(ConstantExpression node)
    {
        // Expression.Constant(typeof(int)) has the type RuntimeType, which no reference assembly has.
        var type = node.Type;
        while (node.Value is MemberInfo && !type.IsVisible)
            type = type.BaseType!;
        if (node.Value is null)
            return Append(ExpressionType.Constant, [("type", type), ("value", JsonNull)]);
        return Copy(node.Value, type) is { } json
            ? Append(ExpressionType.Constant, [("type", type), ("value", json)])
            : Slot(node.Value, type);
    }

    /// <summary>Null if the value should not be copied.</summary>
    private JsonNode? Copy(object value, Type declared)
    {
        if (
            value is Type type
            && type.GetType() == typeof(int).GetType()
            && !type.ContainsGenericParameters
            && ReferenceWriter.InMemoryPart(type) is null
        )
        {
            return Scalars.Tag("$typeof", References.Write(type));
        }
        if (value.GetType() != (Nullable.GetUnderlyingType(declared) ?? declared) && value is not MemberInfo)
        {
            return !isForThisProcess && Copy(value, value.GetType()) is { } inner
                ? new JsonObject { ["$type"] = References.Write(value.GetType()), ["value"] = inner }
                : null;
        }
        if (Scalars.ToJson(value) is { } scalar)
            return scalar;
        if (isForThisProcess || value is Type)
            return null;
        if (value is MemberInfo member)
            return Scalars.Tag("$member", References.Write(member));
        return value is Array array && (declared.IsSZArray || array.Rank > 1) ? CopySlice(array, []) : null;
    }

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

    private int Slot(object? value, Type type, string? name = null)
    {
        if (ReferenceWriter.InMemoryPart(type) is { } part)
            throw ReferenceWriter.Unreachable(part);
        if (name is null || (Slots.TryGetValue(name, out var other) && !Equals(other, value)))
            name = $"{name ?? "constant"}{Slots.Count}";
        Slots[name] = value;
        return Append(ExpressionType.Constant, [("type", type), ("value", Scalars.Tag("$slot", name))]);
    }

    private static readonly object JsonNull = new();

    // Rows are made as text, which takes a fraction of the time that JsonNodes do.
    private string Record(params ReadOnlySpan<(string Key, object? Value)> fields) => Record("", fields);

    private string Record(string start, ReadOnlySpan<(string Key, object? Value)> fields)
    {
        var text = new StringBuilder("{", 80).Append(start);
        foreach (var (key, value) in fields)
        {
            if (value is not (null or false))
                text.Append(text.Length > 1 ? ",\"" : "\"").Append(key).Append("\":").Append(Field(value));
        }
        return text.Append('}').ToString();
    }

    private string Field(object value) =>
        value switch
        {
            Expression node => Number(Node(node)),
            MemberInfo member => Row(member is Type ? types : members, member, References.TextOf),
            LabelTarget target => Row(labels, target, each => Record(("type", each.Type), ("name", each.Name))),
            string text => JsonValue.Create(text).ToJsonString(),
            int number => Number(number),
            true => "true",
            JsonNode json => json.ToJsonString(Json.WriteOptions),
            SwitchCase each => Record(("testValues", each.TestValues), ("body", each.Body)),
            CatchBlock each => Record(
                ("test", each.Test),
                ("variable", each.Variable),
                ("filter", each.Filter),
                ("body", each.Body)
            ),
            ElementInit each => Record(("addMethod", each.AddMethod), ("arguments", each.Arguments)),
            MemberAssignment each => Record(("member", each.Member), ("expression", each.Expression)),
            MemberMemberBinding each => Record(("member", each.Member), ("bindings", each.Bindings)),
            MemberListBinding each => Record(("member", each.Member), ("initializers", each.Initializers)),
            IEnumerable items => List(items.Cast<object>().Select(Field)),
            _ => "null",
        };

    private string Row<T>(List<string> table, T item, Func<T, string> write)
        where T : class =>
        Number(indexes.TryGetValue(item, out var index) ? index : indexes[item] = Append(table, write(item)));

    private static int Append(List<string> table, string row)
    {
        table.Add(row);
        return table.Count - 1;
    }

    private static string Number(int number) => number.ToString(CultureInfo.InvariantCulture);

    private static string List(IEnumerable<string> items) => $"[{string.Join(',', items)}]";
}
