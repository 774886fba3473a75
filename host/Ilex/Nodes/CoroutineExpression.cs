using System.Collections;
using System.Linq.Expressions;

namespace Ilex;

/// <summary>The body of an async lambda or of an iterator. Its type is what the lambda returns.</summary>
public sealed class CoroutineExpression : Expression
{
    private static readonly Type[] Tasks =
    [
        typeof(void),
        typeof(Task),
        typeof(Task<>),
        typeof(ValueTask),
        typeof(ValueTask<>),
    ];

    private static readonly Type[] Sequences =
    [
        typeof(IEnumerable),
        typeof(IEnumerable<>),
        typeof(IEnumerator),
        typeof(IEnumerator<>),
        typeof(IAsyncEnumerable<>),
        typeof(IAsyncEnumerator<>),
    ];

    internal CoroutineExpression(Type type, Expression body, ParameterExpression? cancellation)
    {
        ArgumentNullException.ThrowIfNull(body);
        KeptMembers.ForCoroutines();
        // A block checks that its value fits its type.
        if (IsTask(type) && type.GenericTypeArguments is [var result])
            Block(result, body);
        (Type, Body, Cancellation) = (type, body, cancellation);
    }

    /// <inheritdoc/>
    public override ExpressionType NodeType => ExpressionType.Extension;

    /// <inheritdoc/>
    public override Type Type { get; }

    /// <summary>The code that may await or yield.</summary>
    public Expression Body { get; }

    /// <summary>The parameter that also gets the token that is given to <c>GetAsyncEnumerator</c>.</summary>
    public ParameterExpression? Cancellation { get; }

    /// <inheritdoc/>
    public override string ToString() => $"Coroutine({Body})";

    internal static bool IsTask(Type type) => Array.IndexOf(Tasks, type.Definition()) >= 0;

    internal static bool IsSequence(Type type) => Array.IndexOf(Sequences, type.Definition()) >= 0;

    /// <inheritdoc/>
    protected override Expression VisitChildren(ExpressionVisitor visitor)
    {
        var (body, cancellation) = (visitor.Visit(Body), visitor.VisitAndConvert(Cancellation, nameof(VisitChildren)));
        return body == Body && cancellation == Cancellation ? this : new CoroutineExpression(Type, body, cancellation);
    }
}
