using System.Linq.Expressions;

namespace Ilex;

/// <summary>C#'s <c>yield return</c> and <c>yield break</c>.</summary>
public sealed class YieldExpression : Expression
{
    internal YieldExpression(Expression? value) => Value = value;

    /// <inheritdoc/>
    public override ExpressionType NodeType => ExpressionType.Extension;

    /// <inheritdoc/>
    public override Type Type => typeof(void);

    /// <summary>The next item; null for <c>yield break</c>.</summary>
    public Expression? Value { get; }

    /// <inheritdoc/>
    public override string ToString() => $"Yield({Value})";

    /// <inheritdoc/>
    protected override Expression VisitChildren(ExpressionVisitor visitor) =>
        visitor.Visit(Value) is var value && value == Value ? this : new YieldExpression(value);
}
