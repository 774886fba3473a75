using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Ilex;

/// <summary>
/// Builds a tree from its JSON with .NET's own factories, leaving to them whatever the JSON does not state.
/// src/expressions/json/recipes.ts is the other side.
/// </summary>
[RequiresUnreferencedCode("JSON can name any member.")]
internal sealed class TreeReader
{
    private readonly ValueReader values;
    private readonly Func<Expression<Func<CallSiteBinder>>, Func<CallSiteBinder>>? compile;
    private readonly Type[] types;
    private readonly MemberInfo[] members;
    private readonly LabelTarget[] labels;
    private readonly List<Expression> nodes = [];

    private TreeReader(
        JsonElement document,
        References references,
        ValueReader values,
        Func<Expression<Func<CallSiteBinder>>, Func<CallSiteBinder>>? compile
    )
    {
        (this.values, this.compile) = (values, compile);
        types = document.List("types", references.ReadType);
        members = document.List("members", references.ReadMember);
        labels = document.List("labels", json => Expression.Label(TypeAt(json, "type")!, Name(json)));
    }

    /// <remarks>Without <paramref name="compile"/>, .NET's interpreter makes the binders of dynamic nodes.</remarks>
    public static Expression Read(
        JsonElement document,
        References references,
        ValueReader values,
        Func<Expression<Func<CallSiteBinder>>, Func<CallSiteBinder>>? compile = null
    )
    {
        if (
            document.Optional("format")?.ToString() != "ilex-tree"
            || document.Optional("version")?.ToString() is not ("1" or "2")
        )
        {
            throw new FormatException("This is not version 1 or 2 of Ilex's tree JSON.");
        }
        var reader = new TreeReader(document, references, values, compile);
        foreach (var json in document.GetProperty("nodes").EnumerateArray())
            reader.nodes.Add(reader.BuildOwn(json) ?? ReturnedReference.WithoutCopy(reader.Build(json)));
        return reader.nodes[document.Integer("root")];
    }

    /// <summary>Null unless it is one of Ilex's nodes.</summary>
    private Expression? BuildOwn(JsonElement json)
    {
        Expression Node(string key) => NodeAt(json, key)!;
        ParameterExpression? Variable(string key) => (ParameterExpression?)NodeAt(json, key);
        return json.Text("node") switch
        {
            "Coroutine" => new CoroutineExpression(TypeAt(json, "type")!, Node("body"), Variable("cancellation")),
            "Await" => new AwaitExpression(Node("operand"), MemberAt<MethodInfo>(json, "method")),
            "Yield" => new YieldExpression(NodeAt(json, "value")),
            "AwaitForEach" => new AwaitForEachExpression(
                Variable("variable")!,
                Node("collection"),
                Node("body"),
                At(labels, json, "breakLabel"),
                At(labels, json, "continueLabel")
            ),
            "Dereference" when Node("reference") is MethodCallExpression call => ReturnedReference.Dereference(call),
            "Dereference" or "Reference" or "ReferenceAssign" => throw new NotSupportedException(
                "System.Linq.Expressions cannot hold a by-ref variable, or a lambda that returns a reference to a place."
            ),
            "AwaitUsing" => new AwaitUsingExpression(Variable("variable"), Node("resource"), Node("body")),
            _ => null,
        };
    }

    private Expression Build(JsonElement json)
    {
        Expression Node(string key) => NodeAt(json, key)!;
        Expression[] Nodes(string key) => NodesAt<Expression>(json, key);
        LabelTarget? Label(string key) => At(labels, json, key);

        var nodeType = Enum.Parse<ExpressionType>(json.Text("node"));
        var (type, method) = (TypeAt(json, "type"), MemberAt<MethodInfo>(json, "method"));
        return nodeType switch
        {
            ExpressionType.Constant => Expression.Constant(values.Read(json.GetProperty("value"), type!), type!),
            ExpressionType.Default => Expression.Default(type!),
            ExpressionType.Parameter => Expression.Parameter(type!, Name(json)),
            ExpressionType.RuntimeVariables => Expression.RuntimeVariables(
                NodesAt<ParameterExpression>(json, "variables")
            ),
            ExpressionType.TypeIs => Expression.TypeIs(Node("expression"), TypeAt(json, "typeOperand")!),
            ExpressionType.TypeEqual => Expression.TypeEqual(Node("expression"), TypeAt(json, "typeOperand")!),
            ExpressionType.MemberAccess => Access(
                NodeAt(json, "expression"),
                MemberAt<MemberInfo>(json, "member")!,
                json.Flag("byName")
            ),
            ExpressionType.Index when json.Flag("byName") => Expression.Property(
                Node("object"),
                MemberAt<PropertyInfo>(json, "indexer")!.Name,
                Nodes("arguments")
            ),
            ExpressionType.Index => Expression.MakeIndex(
                Node("object"),
                MemberAt<PropertyInfo>(json, "indexer"),
                Nodes("arguments")
            ),
            ExpressionType.Call => Call(NodeAt(json, "object"), method!, Nodes("arguments"), json.Flag("byName")),
            ExpressionType.Invoke => Expression.Invoke(Node("expression"), Nodes("arguments")),
            ExpressionType.Lambda when type is null => Expression.Lambda(
                Node("body"),
                Name(json),
                json.Flag("tailCall"),
                NodesAt<ParameterExpression>(json, "parameters")
            ),
            ExpressionType.Lambda => Expression.Lambda(
                type,
                Node("body"),
                Name(json),
                json.Flag("tailCall"),
                NodesAt<ParameterExpression>(json, "parameters")
            ),
            ExpressionType.New when type is not null => Expression.New(type),
            ExpressionType.New when json.Optional("members") is null => Expression.New(
                MemberAt<ConstructorInfo>(json, "constructorInfo")!,
                Nodes("arguments")
            ),
            ExpressionType.New => Expression.New(
                MemberAt<ConstructorInfo>(json, "constructorInfo")!,
                Nodes("arguments"),
                json.List("members", index => members[index.GetInt32()])
            ),
            ExpressionType.NewArrayInit => Expression.NewArrayInit(TypeAt(json, "elementType")!, Nodes("expressions")),
            ExpressionType.NewArrayBounds => Expression.NewArrayBounds(
                TypeAt(json, "elementType")!,
                Nodes("expressions")
            ),
            ExpressionType.MemberInit => Expression.MemberInit(
                (NewExpression)Node("newExpression"),
                json.List("bindings", Binding)
            ),
            ExpressionType.ListInit => Expression.ListInit(
                (NewExpression)Node("newExpression"),
                json.List("initializers", Element)
            ),
            ExpressionType.Block when type is null => Expression.Block(
                NodesAt<ParameterExpression>(json, "variables"),
                Nodes("expressions")
            ),
            ExpressionType.Block => Expression.Block(
                type,
                NodesAt<ParameterExpression>(json, "variables"),
                Nodes("expressions")
            ),
            ExpressionType.Conditional when type is null => Expression.Condition(
                Node("test"),
                Node("ifTrue"),
                Node("ifFalse")
            ),
            ExpressionType.Conditional => Expression.Condition(Node("test"), Node("ifTrue"), Node("ifFalse"), type),
            ExpressionType.Switch => Expression.Switch(
                type,
                Node("switchValue"),
                Node("defaultBody"),
                MemberAt<MethodInfo>(json, "comparison"),
                json.List("cases", Case)
            ),
            ExpressionType.Loop => Expression.Loop(Node("body"), Label("breakLabel"), Label("continueLabel")),
            ExpressionType.Label => Expression.Label(Label("target")!, Node("defaultValue")),
            ExpressionType.Goto => Expression.MakeGoto(
                Enum.Parse<GotoExpressionKind>(json.Text("gotoKind")),
                Label("target")!,
                Node("value"),
                type!
            ),
            ExpressionType.Try => Expression.MakeTry(
                type,
                Node("body"),
                Node("finally"),
                Node("fault"),
                json.List("handlers", Catch)
            ),
            ExpressionType.Dynamic when TypeAt(json, "delegateType") is { } site => Expression.MakeDynamic(
                site,
                Binder(Node("binder")),
                Nodes("arguments")
            ),
            ExpressionType.Dynamic => Expression.Dynamic(Binder(Node("binder")), type!, Nodes("arguments")),
            ExpressionType.DebugInfo => Expression.DebugInfo(
                Document(json.GetProperty("document")),
                json.Integer("startLine"),
                json.Integer("startColumn"),
                json.Integer("endLine"),
                json.Integer("endColumn")
            ),
            ExpressionType.Equal when json.Flag("byReference") => Expression.ReferenceEqual(
                Node("left"),
                Node("right")
            ),
            ExpressionType.NotEqual when json.Flag("byReference") => Expression.ReferenceNotEqual(
                Node("left"),
                Node("right")
            ),
            _ when json.Optional("left") is null => Expression.MakeUnary(nodeType, Node("operand"), type!, method),
            _ => Expression.MakeBinary(
                nodeType,
                Node("left"),
                Node("right"),
                json.Flag("liftToNull"),
                method,
                (LambdaExpression?)NodeAt(json, "conversion")
            ),
        };
    }

    private static MemberExpression Access(Expression? instance, MemberInfo member, bool byName) =>
        !byName ? Expression.MakeMemberAccess(instance, member)
        : member is FieldInfo ? Expression.Field(instance, instance?.Type ?? member.DeclaringType!, member.Name)
        : Expression.Property(instance, instance?.Type ?? member.DeclaringType!, member.Name);

    private static MethodCallExpression Call(
        Expression? instance,
        MethodInfo method,
        Expression[] arguments,
        bool byName
    ) =>
        !byName ? Expression.Call(instance, method, arguments)
        : instance is null
            ? Expression.Call(method.DeclaringType!, method.Name, method.GetGenericArguments(), arguments)
        : Expression.Call(instance, method.Name, method.GetGenericArguments(), arguments);

    private MemberBinding Binding(JsonElement json)
    {
        var member = MemberAt<MemberInfo>(json, "member")!;
        if (NodeAt(json, "expression") is { } value)
            return Expression.Bind(member, value);
        return json.Optional("bindings") is null
            ? Expression.ListBind(member, json.List("initializers", Element))
            : Expression.MemberBind(member, json.List("bindings", Binding));
    }

    private ElementInit Element(JsonElement json) =>
        Expression.ElementInit(MemberAt<MethodInfo>(json, "addMethod")!, NodesAt<Expression>(json, "arguments"));

    private SwitchCase Case(JsonElement json) =>
        Expression.SwitchCase(NodeAt(json, "body")!, NodesAt<Expression>(json, "testValues"));

    private CatchBlock Catch(JsonElement json) =>
        Expression.MakeCatchBlock(
            TypeAt(json, "test")!,
            (ParameterExpression?)NodeAt(json, "variable"),
            NodeAt(json, "body")!,
            NodeAt(json, "filter")
        );

    /// <summary>.NET's node holds the binder itself, where JSON holds the expression that makes it.</summary>
    private CallSiteBinder Binder(Expression binder)
    {
        var lambda = Expression.Lambda<Func<CallSiteBinder>>(binder);
        return (compile?.Invoke(lambda) ?? lambda.Compile(preferInterpretation: true))();
    }

    private static SymbolDocumentInfo Document(JsonElement json)
    {
        Guid Id(string key) => json.Optional(key)?.GetGuid() ?? Guid.Empty;
        return json.Optional("documentType") is null
            ? Expression.SymbolDocument(json.Text("fileName"), Id("language"), Id("languageVendor"))
            : Expression.SymbolDocument(
                json.Text("fileName"),
                Id("language"),
                Id("languageVendor"),
                Id("documentType")
            );
    }

    private static string? Name(JsonElement json) => json.Optional("name")?.GetString();

    private static T? At<T>(IReadOnlyList<T> table, JsonElement json, string key)
        where T : class => json.Optional(key) is { } index ? table[index.GetInt32()] : null;

    private Expression? NodeAt(JsonElement json, string key) => At(nodes, json, key);

    private T[] NodesAt<T>(JsonElement json, string key)
        where T : Expression => json.List(key, index => (T)nodes[index.GetInt32()]);

    private Type? TypeAt(JsonElement json, string key) => At(types, json, key);

    private T? MemberAt<T>(JsonElement json, string key)
        where T : MemberInfo => (T?)At(members, json, key);
}
