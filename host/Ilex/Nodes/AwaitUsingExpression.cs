using System.Linq.Expressions;

namespace Ilex;

/// <summary>C#'s <c>await using</c>. Its value is the body's.</summary>
public sealed class AwaitUsingExpression : Expression
{
    internal AwaitUsingExpression(ParameterExpression? variable, Expression resource, Expression body)
    {
        ArgumentNullException.ThrowIfNull(resource);
        ArgumentNullException.ThrowIfNull(body);
        (Holder, Resource, Body) = (variable, resource, body);
    }

    /// <inheritdoc/>
    public override ExpressionType NodeType => ExpressionType.Extension;

    /// <inheritdoc/>
    public override Type Type => Body.Type;

    /// <summary>The variable that holds the resource, if the body needs one.</summary>
    public ParameterExpression? Holder { get; }

    /// <summary>What is disposed, however the body ends.</summary>
    public Expression Resource { get; }

    /// <summary>What uses the resource.</summary>
    public Expression Body { get; }

    /// <inheritdoc/>
    public override string ToString() => $"AwaitUsing({Resource}, {Body})";

    /// <inheritdoc/>
    protected override Expression VisitChildren(ExpressionVisitor visitor)
    {
        var resource = visitor.Visit(Resource);
        // In a block, the visitor meets the variable as a declaration.
        var scope = (BlockExpression)visitor.Visit(Block(Holder is null ? [] : [Holder], [Body]));
        var (holder, body) = (scope.Variables.FirstOrDefault(), scope.Result);
        return (holder, resource, body) == (Holder, Resource, Body)
            ? this
            : new AwaitUsingExpression(holder, resource, body);
    }
}
