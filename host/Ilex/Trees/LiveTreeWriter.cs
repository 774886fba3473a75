using System.Linq.Expressions;
using System.Reflection;

namespace Ilex;

/// <summary>
/// Writes a tree whose code is to run in this process. Every constant that IL has no literal for is a slot, so it keeps
/// its identity, and trees that differ only in such constants have the same JSON.
/// </summary>
internal class LiveTreeWriter : NodeWriter
{
    private readonly ReferenceWriter names;

    public LiveTreeWriter(LambdaExpression root, ReferenceWriter names)
        : base(names)
    {
        this.names = names;
        Json = Document.Finish(RowOf(root));
    }

    public JsonBuffer Json { get; }

    /// <summary>The name of each is its position.</summary>
    public List<object?> Slots { get; } = [];

    /// <summary>Whether the tree names something that can be freed.</summary>
    public bool IsCollectible => names is ProgramNames { IsCollectible: true };

    protected override int Translate(Expression node) =>
        node switch
        {
            ConstantExpression constant => Constant(constant.Value, node.Type),
            UnaryExpression { NodeType: ExpressionType.Quote } quote => RowOf(Quotation.Translate(quote)),
            // A class of the user's can stand for a property, and Expression.Compile asks it only for its accessors.
            MemberExpression { Member: PropertyInfo property } access when ProgramNames.Declared(property) is null =>
                AsItIs(Expression.Call(access.Expression, property.GetMethod!)),
            MethodCallExpression { Object: ConstantExpression { Value: MethodInfo method } } call
                when call.Method.Name == nameof(MethodInfo.CreateDelegate) && IsNameable(method) => MethodGroup(
                call,
                method
            ),
            _ => AsItIs(node),
        };

    protected override int Slot(object? value, Type type)
    {
        BeginConstant(type, out var start).Raw("{\"$slot\":\""u8).Number(Slots.Count).Raw("\"}"u8);
        Slots.Add(value);
        return End(start);
    }

    private int Constant(object? value, Type type)
    {
        if (value is not null && !HasLiteral(value, type))
            return Slot(value, type);
        var json = BeginConstant(type, out var start);
        _ = value switch
        {
            null => json.Raw("null"u8),
            int number => json.Number(number),
            string text => json.ExactText(text),
            Type named => json.Raw("{\"$typeof\":"u8).Raw(names.JsonOf(named)).Raw("}"u8),
            _ => Scalar(json, value),
        };
        return End(start);
    }

    /// <summary>The method is named, so that the compiler can bind its delegate without reflection.</summary>
    private int MethodGroup(MethodCallExpression call, MethodInfo method)
    {
        var named = Expression.Constant(method, typeof(MethodInfo));
        BeginConstant(named.Type, out var start).Raw("{\"$member\":"u8).Raw(names.JsonOf(method)).Raw("}"u8);
        Document.Remember(named, End(start));
        return AsItIs(call.Update(named, call.Arguments));
    }

    protected virtual JsonBuffer Scalar(JsonBuffer json, object value) => json.Value(Scalars.ToJson(value)!);

    private static bool HasLiteral(object value, Type declared) =>
        value switch
        {
            Type type => declared == typeof(Type) && type.IsRuntime() && IsNameable(type),
            _ when value.GetType() != (Nullable.GetUnderlyingType(declared) ?? declared) => false,
            // JSON would lose the bits inside it.
            double.NaN or float.NaN => false,
            _ => value is string or decimal or Enum || value.GetType().IsPrimitive,
        };

    private static bool IsNameable(MethodInfo method) =>
        method.IsRuntime()
        && method
            is { DeclaringType: { IsArray: false, Assembly.IsDynamic: false } owner, ContainsGenericParameters: false }
        && IsNameable(owner)
        && method.GetGenericArguments().All(IsNameable);

    private static bool IsNameable(Type type) =>
        type.HasElementType ? IsNameable(type.GetElementType()!)
        : type.IsFunctionPointer || type.ContainsGenericParameters ? false
        : type.GenericTypeArguments.All(IsNameable);
}
