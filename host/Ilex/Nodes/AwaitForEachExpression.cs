using System.Linq.Expressions;

namespace Ilex;

/// <summary>C#'s <c>await foreach</c>.</summary>
public sealed class AwaitForEachExpression : Expression
{
    internal AwaitForEachExpression(
        ParameterExpression variable,
        Expression collection,
        Expression body,
        LabelTarget? breakLabel,
        LabelTarget? continueLabel
    )
    {
        ArgumentNullException.ThrowIfNull(variable);
        ArgumentNullException.ThrowIfNull(collection);
        ArgumentNullException.ThrowIfNull(body);
        (Item, Collection, Body, BreakLabel, ContinueLabel) = (variable, collection, body, breakLabel, continueLabel);
    }

    /// <inheritdoc/>
    public override ExpressionType NodeType => ExpressionType.Extension;

    /// <inheritdoc/>
    public override Type Type => typeof(void);

    /// <summary>The variable, which is new on each pass. An item is converted to its type.</summary>
    public ParameterExpression Item { get; }

    /// <summary>What has the items.</summary>
    public Expression Collection { get; }

    /// <summary>What runs for each item.</summary>
    public Expression Body { get; }

    /// <summary>Where the body jumps to end the loop.</summary>
    public LabelTarget? BreakLabel { get; }

    /// <summary>Where the body jumps to go on to the next item.</summary>
    public LabelTarget? ContinueLabel { get; }

    /// <inheritdoc/>
    public override string ToString() => $"AwaitForEach({Item}, {Collection}, {Body})";

    /// <inheritdoc/>
    protected override Expression VisitChildren(ExpressionVisitor visitor)
    {
        var collection = visitor.Visit(Collection);
        // In a loop in a block, the visitor meets the variable and the labels as declarations.
        var scope = (BlockExpression)visitor.Visit(Block([Item], Loop(Body, BreakLabel, ContinueLabel)));
        var (item, loop) = (scope.Variables[0], (LoopExpression)scope.Result);
        return
            (item, collection, loop.Body, loop.BreakLabel, loop.ContinueLabel)
            == (Item, Collection, Body, BreakLabel, ContinueLabel)
            ? this
            : new AwaitForEachExpression(item, collection, loop.Body, loop.BreakLabel, loop.ContinueLabel);
    }
}
