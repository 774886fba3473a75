using System.Collections.ObjectModel;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;

namespace Ilex;

/// <summary>
/// Writes each node as a row of JSON, stating all that .NET resolved. src/expressions/json/recipes.ts is the other
/// side. A subclass says what becomes of constants, quotes and captured variables.
/// </summary>
internal abstract class NodeWriter(ReferenceWriter references)
{
    private static readonly byte[][] Openings =
    [
        .. Enum.GetNames<ExpressionType>()
            .Select(name => Encoding.UTF8.GetBytes($$"""{"node":"{{name}}" """.TrimEnd())),
    ];

    // The rows that are begun. A child's is written after its parent's, and is moved out once it is whole.
    private readonly JsonBuffer open = new(512);

    /// <summary>Whether the tree awaits or yields, and so needs a class of its own.</summary>
    public bool HasCoroutine { get; private set; }

    protected TreeDocument Document { get; } = new(references);

    /// <summary>Adds the row or rows that stand for a node of System.Linq.Expressions.</summary>
    protected abstract int Translate(Expression node);

    protected abstract int Slot(object? value, Type type);

    protected int RowOf(Expression node) =>
        Document.RowOf(node)
        ?? Document.Remember(node, RuntimeHelpers.TryEnsureSufficientExecutionStack() ? Add(node) : AddDeep(node));

    private int AddDeep(Expression node) => DeepRecursion.Run(() => Add(node));

    private int Add(Expression node)
    {
        var isKnown =
            node.NodeType != ExpressionType.Extension
            && node.GetType().Assembly == typeof(Expression).Assembly
            && node is not MemberExpression { Expression: ReturnedReference };
        if (isKnown || node is DynamicExpression)
            return Translate(node);
        if (node is ReturnedReference held)
            return RowOf(held.AsWritten());
        if (Own(node) is { } row)
            return row;
        var reduced = node.ReduceAndCheck();
        return RowOf(reduced.Type == node.Type ? reduced : Expression.Block(node.Type, reduced));
    }

    /// <summary>Null unless it is one of Ilex's nodes.</summary>
    private int? Own(Expression node)
    {
        var start = open.Length;
        NodeWriter Named(string name)
        {
            open.Raw("{"u8);
            return Field("node"u8, name);
        }
        var written = node switch
        {
            CoroutineExpression each => Named("Coroutine")
                .Field("type"u8, each.Type)
                .Field("body"u8, each.Body)
                .Field("cancellation"u8, each.Cancellation),
            AwaitExpression each => Named("Await").Field("operand"u8, each.Operand).Field("method"u8, each.Method),
            YieldExpression each => Named("Yield").Field("value"u8, each.Value),
            AwaitForEachExpression each => Named("AwaitForEach")
                .Field("variable"u8, each.Item)
                .Field("collection"u8, each.Collection)
                .Field("body"u8, each.Body)
                .Field("breakLabel"u8, each.BreakLabel)
                .Field("continueLabel"u8, each.ContinueLabel),
            AwaitUsingExpression each => Named("AwaitUsing")
                .Field("variable"u8, each.Holder)
                .Field("resource"u8, each.Resource)
                .Field("body"u8, each.Body),
            MemberExpression { Expression: ReturnedReference each } => Named("Dereference")
                .Field("reference"u8, each.Source),
            _ => null,
        };
        if (written is null)
            return null;
        HasCoroutine |= node is CoroutineExpression;
        Document.Version = 2;
        return End(start);
    }

    /// <summary>Begins a constant. Its value is to be written to the result, before <see cref="End"/>.</summary>
    protected JsonBuffer BeginConstant(Type type, out int start)
    {
        start = Begin(ExpressionType.Constant);
        Field("type"u8, type);
        return open.Key("value"u8);
    }

    private int Begin(ExpressionType nodeType)
    {
        var start = open.Length;
        open.Raw(Openings[(int)nodeType]);
        return start;
    }

    protected virtual int AddRow(ReadOnlySpan<byte> json) => Document.AddNode(json);

    protected int End(int start)
    {
        var row = AddRow(open.Raw("}"u8).Written[start..]);
        open.Length = start;
        return row;
    }

    protected int AsItIs(Expression node)
    {
        var start = Begin(node is DynamicExpression ? ExpressionType.Dynamic : node.NodeType);
        switch (node)
        {
            case BinaryExpression each:
                Field("left"u8, each.Left).Field("right"u8, each.Right).Field("liftToNull"u8, each.IsLiftedToNull);
                Field("method"u8, each.Method).Field("conversion"u8, each.Conversion);
                Field("byReference"u8, ComparesReferences(each));
                break;
            case ParameterExpression each:
                Field("type"u8, each.IsByRef ? each.Type.MakeByRefType() : each.Type)
                    .Field("name"u8, references.NameOf(each.Name));
                break;
            case MemberExpression each:
                Field("expression"u8, each.Expression).Field("member"u8, each.Member);
                break;
            case MethodCallExpression each:
                Field("object"u8, each.Object).Field("method"u8, each.Method).Field("arguments"u8, each.Arguments);
                break;
            case UnaryExpression each:
                Field("operand"u8, each.Operand).Field("type"u8, each.Type).Field("method"u8, each.Method);
                break;
            case LambdaExpression each:
                Field("type"u8, each.Type)
                    .Field("name"u8, references.NameOf(each.Name))
                    .Field("tailCall"u8, each.TailCall);
                Field("parameters"u8, each.Parameters).Field("body"u8, each.Body);
                break;
            case ConditionalExpression each:
                Field("type"u8, each.Type).Field("test"u8, each.Test);
                Field("ifTrue"u8, each.IfTrue).Field("ifFalse"u8, each.IfFalse);
                break;
            case TypeBinaryExpression each:
                Field("expression"u8, each.Expression).Field("typeOperand"u8, each.TypeOperand);
                break;
            case DefaultExpression:
                Field("type"u8, node.Type);
                break;
            case RuntimeVariablesExpression each:
                Field("variables"u8, each.Variables);
                break;
            case IndexExpression each:
                Field("object"u8, each.Object).Field("indexer"u8, each.Indexer).Field("arguments"u8, each.Arguments);
                break;
            case InvocationExpression each:
                var quote = each.Expression.NodeType == ExpressionType.Quote ? (UnaryExpression)each.Expression : null;
                Field("expression"u8, quote?.Operand ?? each.Expression).Field("arguments"u8, each.Arguments);
                break;
            case NewExpression each:
                Field("type"u8, each.Constructor is null ? each.Type : null);
                Field("constructorInfo"u8, each.Constructor).Field("arguments"u8, each.Arguments);
                List("members"u8, each.Members, static (writer, member) => writer.Row(writer.Document.RowOf(member)));
                break;
            case NewArrayExpression each:
                Field("elementType"u8, each.Type.GetElementType()).Field("expressions"u8, each.Expressions);
                break;
            case MemberInitExpression each:
                Field("newExpression"u8, each.NewExpression).Bindings(each.Bindings);
                break;
            case ListInitExpression each:
                Field("newExpression"u8, each.NewExpression).Initializers(each.Initializers);
                break;
            case BlockExpression each:
                Field("type"u8, each.Type).Field("variables"u8, each.Variables);
                Field("expressions"u8, each.Expressions);
                break;
            case SwitchExpression each:
                Field("type"u8, each.Type).Field("switchValue"u8, each.SwitchValue);
                List("cases"u8, each.Cases, static (writer, section) => writer.Case(section));
                Field("defaultBody"u8, each.DefaultBody).Field("comparison"u8, each.Comparison);
                break;
            case LoopExpression each:
                Field("body"u8, each.Body).Field("breakLabel"u8, each.BreakLabel);
                Field("continueLabel"u8, each.ContinueLabel);
                break;
            case LabelExpression each:
                Field("target"u8, each.Target).Field("defaultValue"u8, each.DefaultValue);
                break;
            case GotoExpression each:
                Field("gotoKind"u8, each.Kind.ToString()).Field("target"u8, each.Target);
                Field("value"u8, each.Value).Field("type"u8, each.Type);
                break;
            case TryExpression each:
                Field("type"u8, each.Type).Field("body"u8, each.Body);
                List("handlers"u8, each.Handlers, static (writer, handler) => writer.Catch(handler));
                Field("finally"u8, each.Finally).Field("fault"u8, each.Fault);
                break;
            case DynamicExpression each:
                Field("delegateType"u8, each.DelegateType).Field("type"u8, each.Type);
                Field("binder"u8, Slot(each.Binder, typeof(CallSiteBinder))).Field("arguments"u8, each.Arguments);
                break;
            case DebugInfoExpression each:
                open.Key("document"u8).Raw("{"u8).Key("fileName"u8).Text(each.Document.FileName).Raw("}"u8);
                Field("startLine"u8, each.StartLine).Field("startColumn"u8, each.StartColumn);
                Field("endLine"u8, each.EndLine).Field("endColumn"u8, each.EndColumn);
                break;
            default:
                throw new ArgumentException($"A node of type {node.GetType()} must be reducible.");
        }
        return End(start);
    }

    private static bool ComparesReferences(BinaryExpression node) =>
        node is { NodeType: ExpressionType.Equal or ExpressionType.NotEqual, Method: null }
        && !node.Left.Type.IsValueType
        && !node.Right.Type.IsValueType;

    private void Case(SwitchCase section) =>
        Brace().Field("testValues"u8, section.TestValues).Field("body"u8, section.Body).Close();

    private void Catch(CatchBlock handler)
    {
        Brace().Field("test"u8, handler.Test).Field("variable"u8, handler.Variable);
        Field("filter"u8, handler.Filter).Field("body"u8, handler.Body).Close();
    }

    private void Initializers(ReadOnlyCollection<ElementInit> initializers) =>
        List("initializers"u8, initializers, static (writer, each) => writer.Initializer(each));

    private void Initializer(ElementInit initializer) =>
        Brace().Field("addMethod"u8, initializer.AddMethod).Field("arguments"u8, initializer.Arguments).Close();

    private void Bindings(ReadOnlyCollection<MemberBinding> bindings) =>
        List("bindings"u8, bindings, static (writer, each) => writer.Binding(each));

    private void Binding(MemberBinding binding)
    {
        Brace().Field("member"u8, binding.Member).Field("expression"u8, (binding as MemberAssignment)?.Expression);
        if (binding is MemberMemberBinding nested)
            Bindings(nested.Bindings);
        if (binding is MemberListBinding list)
            Initializers(list.Initializers);
        Close();
    }

    private NodeWriter Brace()
    {
        open.Raw("{"u8);
        return this;
    }

    private void Close() => open.Raw("}"u8);

    private void Row(int row) => open.Number(row);

    private NodeWriter Field(ReadOnlySpan<byte> key, int number)
    {
        open.Key(key).Number(number);
        return this;
    }

    private NodeWriter Field(ReadOnlySpan<byte> key, Expression? node) => node is null ? this : Field(key, RowOf(node));

    /// <summary>JSON cannot name a function pointer, and a node can have that type only from its children.</summary>
    private NodeWriter Field(ReadOnlySpan<byte> key, MemberInfo? member) =>
        member is null or Type { IsFunctionPointer: true } ? this : Field(key, Document.RowOf(member));

    private NodeWriter Field(ReadOnlySpan<byte> key, LabelTarget? label) =>
        label is null ? this : Field(key, Document.RowOf(label));

    private NodeWriter Field(ReadOnlySpan<byte> key, string? text)
    {
        if (text is not null)
            open.Key(key).Text(text);
        return this;
    }

    private NodeWriter Field(ReadOnlySpan<byte> key, bool flag)
    {
        if (flag)
            open.Key(key).Raw("true"u8);
        return this;
    }

    private NodeWriter Field<T>(ReadOnlySpan<byte> key, ReadOnlyCollection<T> nodes)
        where T : Expression => List(key, nodes, static (writer, node) => writer.Row(writer.RowOf(node)));

    private NodeWriter List<T>(ReadOnlySpan<byte> key, ReadOnlyCollection<T>? items, Action<NodeWriter, T> write)
    {
        if (items is null)
            return this;
        open.Key(key).Raw("["u8);
        for (var index = 0; index < items.Count; index++)
        {
            open.Item();
            write(this, items[index]);
        }
        open.Raw("]"u8);
        return this;
    }
}
