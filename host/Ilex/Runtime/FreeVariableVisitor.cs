using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>Visits the variables that a tree uses but does not declare. All else keeps its identity.</summary>
internal abstract class FreeVariableVisitor : ExpressionVisitor
{
    /// <summary>How many of the scopes around the node declare each.</summary>
    private readonly Dictionary<ParameterExpression, int> declarations = [];

    protected abstract Expression VisitFree(ParameterExpression variable);

    protected bool IsFree(ParameterExpression variable) => declarations.GetValueOrDefault(variable) == 0;

    [return: NotNullIfNotNull(nameof(node))]
    public override Expression? Visit(Expression? node) =>
        RuntimeHelpers.TryEnsureSufficientExecutionStack() ? base.Visit(node) : VisitDeep(node);

    private Expression? VisitDeep(Expression? node) => DeepRecursion.Run(() => base.Visit(node));

    protected override Expression VisitParameter(ParameterExpression node) => IsFree(node) ? VisitFree(node) : node;

    protected override Expression VisitLambda<T>(Expression<T> node) =>
        Within(node.Parameters, () => base.VisitLambda(node));

    protected override Expression VisitBlock(BlockExpression node) =>
        Within(node.Variables, () => base.VisitBlock(node));

    protected override CatchBlock VisitCatchBlock(CatchBlock node) =>
        Within(node.Variable is { } variable ? [variable] : [], () => base.VisitCatchBlock(node));

    private T Within<T>(IReadOnlyCollection<ParameterExpression> variables, Func<T> visit)
    {
        foreach (var each in variables)
            declarations[each] = declarations.GetValueOrDefault(each) + 1;
        var result = visit();
        foreach (var each in variables)
            declarations[each]--;
        return result;
    }
}
