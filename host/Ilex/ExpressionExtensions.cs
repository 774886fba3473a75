using System.Linq.Expressions;

namespace Ilex;

/// <summary>Calls that stand in for <c>Compile()</c>.</summary>
public static class ExpressionExtensions
{
    /// <summary>As <see cref="Expression{TDelegate}.Compile()"/>, by <see cref="TreeCompiler.Shared"/>.</summary>
    public static TDelegate CompileIlex<TDelegate>(this Expression<TDelegate> lambda) =>
        TreeCompiler.Shared.Compile(lambda);

    /// <summary>As <see cref="LambdaExpression.Compile()"/>, by <see cref="TreeCompiler.Shared"/>.</summary>
    public static Delegate CompileIlex(this LambdaExpression lambda) => TreeCompiler.Shared.Compile(lambda);
}
