using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Reflection;

namespace Ilex;

/// <summary>
/// Factories of the nodes that System.Linq.Expressions lacks. A <see cref="TreeCompiler"/> compiles them, and
/// <c>Expression.Compile</c> does not.
/// </summary>
public static class IlexExpression
{
    /// <summary>
    /// A lambda whose body may await. Its delegate returns void, a Task, a ValueTask or a generic form of those.
    /// </summary>
    public static Expression<TDelegate> AsyncLambda<TDelegate>(Expression body, params ParameterExpression[] parameters)
        where TDelegate : Delegate =>
        Expression.Lambda<TDelegate>(Async(ResultOf(typeof(TDelegate)), body), parameters);

    /// <summary>
    /// A lambda whose body may yield. Its delegate returns an IEnumerable, an IEnumerator or an async form of those.
    /// </summary>
    public static Expression<TDelegate> IteratorLambda<TDelegate>(
        Expression body,
        params ParameterExpression[] parameters
    )
        where TDelegate : Delegate =>
        Expression.Lambda<TDelegate>(Iterator(ResultOf(typeof(TDelegate)), body), parameters);

    /// <summary>
    /// The body of an async lambda that returns <paramref name="type"/>, to be given to <c>Expression.Lambda</c>.
    /// </summary>
    public static CoroutineExpression Async(Type type, Expression body) =>
        CoroutineExpression.IsTask(type)
            ? new(type, body, null)
            : throw new ArgumentException($"An async lambda can return void, a Task or a ValueTask, but not {type}.");

    /// <summary>The body of an iterator, to be given to <c>Expression.Lambda</c>.</summary>
    /// <param name="type">
    /// What the lambda returns. With IAsyncEnumerable or IAsyncEnumerator, the body may await too.
    /// </param>
    /// <param name="body">The code that yields.</param>
    /// <param name="cancellation">The parameter that C# would mark with <c>[EnumeratorCancellation]</c>.</param>
    public static CoroutineExpression Iterator(Type type, Expression body, ParameterExpression? cancellation = null) =>
        CoroutineExpression.IsSequence(type)
            ? new(type, body, cancellation)
            : throw new ArgumentException(
                $"An iterator can return an IEnumerable, an IEnumerator or an async form of those, but not {type}."
            );

    /// <summary>
    /// Awaits anything that has C#'s awaiter pattern. <paramref name="getAwaiter"/> is needed only if that is an
    /// extension method.
    /// </summary>
    public static AwaitExpression Await(Expression operand, MethodInfo? getAwaiter = null) => new(operand, getAwaiter);

    /// <summary>Gives an iterator's next item, and pauses until another is asked for.</summary>
    public static YieldExpression YieldReturn(Expression value) =>
        new(value ?? throw new ArgumentNullException(nameof(value)));

    /// <summary>Ends an iterator.</summary>
    public static YieldExpression YieldBreak() => new(null);

    /// <summary>C#'s <c>await foreach</c>. It declares <paramref name="variable"/>.</summary>
    public static AwaitForEachExpression AwaitForEach(
        ParameterExpression variable,
        Expression collection,
        Expression body,
        LabelTarget? breakLabel = null,
        LabelTarget? continueLabel = null
    ) => new(variable, collection, body, breakLabel, continueLabel);

    /// <summary>
    /// C#'s <c>await using</c>, whose value is the body's. It declares <paramref name="variable"/>, if there is one.
    /// </summary>
    public static AwaitUsingExpression AwaitUsing(
        ParameterExpression? variable,
        Expression resource,
        Expression body
    ) => new(variable, resource, body);

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A delegate type always keeps Invoke.")]
    private static Type ResultOf(Type delegateType) =>
        delegateType.GetMethod("Invoke")?.ReturnType
        ?? throw new ArgumentException($"{delegateType} is not a delegate type.");
}
