using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace Ilex;

/// <summary>A quoted lambda that uses variables from outside. At run time, each becomes the Value of its box.</summary>
internal sealed class Quotation(Expression lambda, List<ParameterExpression> variables)
{
    /// <summary>A quote as nodes that give what Expression.Compile would: as far as can be, the very tree.</summary>
    public static Expression Translate(UnaryExpression quote)
    {
        var finder = new Finder();
        finder.Visit(quote.Operand);
        if (finder.Found.Count == 0)
            return Expression.Constant(quote.Operand, quote.Type);
        var call = Expression.Call(
            Expression.Constant(new Quotation(quote.Operand, finder.Found)),
            typeof(Quotation).GetMethod(nameof(Over))!,
            Expression.RuntimeVariables(finder.Found)
        );
        return Expression.Convert(call, quote.Type);
    }

    public Expression Over(IRuntimeVariables values) =>
        new Binder(variables, ((VariableList)values).Boxes).Visit(lambda);

    private sealed class Finder : FreeVariableVisitor
    {
        public List<ParameterExpression> Found { get; } = [];

        protected override Expression VisitFree(ParameterExpression variable)
        {
            if (!Found.Contains(variable))
                Found.Add(variable);
            return variable;
        }
    }

    private sealed class Binder(List<ParameterExpression> variables, IStrongBox?[] boxes) : FreeVariableVisitor
    {
        [DynamicDependency(nameof(StrongBox<int>.Value), typeof(StrongBox<>))]
        [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "The dependency keeps the field.")]
        protected override Expression VisitFree(ParameterExpression variable) =>
            Expression.Field(Expression.Constant(boxes[variables.IndexOf(variable)]), nameof(StrongBox<int>.Value));

        protected override Expression VisitRuntimeVariables(RuntimeVariablesExpression node)
        {
            if (!node.Variables.Any(IsFree))
                return node;
            var outer = node.Variables.Select(each => IsFree(each) ? boxes[variables.IndexOf(each)] : null).ToArray();
            if (node.Variables.FirstOrDefault(each => !IsFree(each)) is not { } filler)
                return Expression.Constant(new VariableList(outer, null), node.Type);
            // The lambda's own list keeps the positions, so any of its variables fills those that have a box.
            var own = Expression.RuntimeVariables(node.Variables.Select(each => IsFree(each) ? filler : each));
            return Expression.Convert(
                Expression.New(VariableList.Constructor, Expression.Constant(outer), own),
                node.Type
            );
        }
    }
}
