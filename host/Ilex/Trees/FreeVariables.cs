using System.Linq.Expressions;

namespace Ilex;

/// <summary>Finds whether a tree uses a variable that it does not declare.</summary>
internal sealed class FreeVariables : ExpressionVisitor
{
    private readonly List<ParameterExpression> declared = [];
    private bool isFound;

    public static bool AreIn(Expression tree)
    {
        var finder = new FreeVariables();
        finder.Visit(tree);
        return finder.isFound;
    }

    protected override Expression VisitParameter(ParameterExpression node)
    {
        isFound |= !declared.Contains(node);
        return node;
    }

    protected override Expression VisitLambda<T>(Expression<T> node) =>
        Within(node.Parameters, () => base.VisitLambda(node));

    protected override Expression VisitBlock(BlockExpression node) =>
        Within(node.Variables, () => base.VisitBlock(node));

    protected override CatchBlock VisitCatchBlock(CatchBlock node) =>
        Within(node.Variable is { } variable ? [variable] : [], () => base.VisitCatchBlock(node));

    protected override Expression VisitBinary(BinaryExpression node) => DeepRecursion.Run(() => base.VisitBinary(node));

    private T Within<T>(IReadOnlyCollection<ParameterExpression> variables, Func<T> visit)
    {
        declared.AddRange(variables);
        var result = DeepRecursion.Run(visit);
        declared.RemoveRange(declared.Count - variables.Count, variables.Count);
        return result;
    }
}
