using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;

namespace Ilex;

/// <summary>C#'s <c>await</c>.</summary>
public sealed class AwaitExpression : Expression
{
    private const string Kept = "Tasks' members are kept, and the error tells of others.";

    internal AwaitExpression(Expression operand, MethodInfo? method)
    {
        ArgumentNullException.ThrowIfNull(operand);
        KeptMembers.ForCoroutines();
        var awaiter = (method ?? MethodOf(operand.Type, "GetAwaiter")).ReturnType;
        (Operand, Method, Type) = (operand, method, MethodOf(awaiter, "GetResult").ReturnType);
    }

    /// <inheritdoc/>
    public override ExpressionType NodeType => ExpressionType.Extension;

    /// <inheritdoc/>
    public override Type Type { get; }

    /// <summary>What is awaited.</summary>
    public Expression Operand { get; }

    /// <summary>The <c>GetAwaiter</c> that the factory was given; null if it is the operand's own.</summary>
    public MethodInfo? Method { get; }

    /// <inheritdoc/>
    public override string ToString() => $"Await({Operand})";

    /// <inheritdoc/>
    protected override Expression VisitChildren(ExpressionVisitor visitor) =>
        visitor.Visit(Operand) is var operand && operand == Operand ? this : new AwaitExpression(operand, Method);

    [UnconditionalSuppressMessage("Trimming", "IL2065", Justification = Kept)]
    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = Kept)]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = Kept)]
    private static MethodInfo MethodOf(Type type, string name)
    {
        foreach (var owner in type.IsInterface ? [type, .. type.GetInterfaces()] : new[] { type })
        {
            if (owner.GetMethod(name, BindingFlags.Public | BindingFlags.Instance, Type.EmptyTypes) is { } method)
                return method;
        }
        throw new ArgumentException(
            $"{type} has no method {name}(), which an await needs. If the program is trimmed, keep that method."
        );
    }
}
