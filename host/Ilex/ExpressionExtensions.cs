using System.Linq.Expressions;

namespace Ilex;

/// <summary>Calls that stand in for <c>Compile()</c> and <c>ToString()</c>.</summary>
public static class ExpressionExtensions
{
    /// <summary>As <see cref="Expression{TDelegate}.Compile()"/>, by <see cref="TreeCompiler.Shared"/>.</summary>
    public static TDelegate CompileIlex<TDelegate>(this Expression<TDelegate> lambda) =>
        TreeCompiler.Shared.Compile(lambda);

    /// <summary>As <see cref="LambdaExpression.Compile()"/>, by <see cref="TreeCompiler.Shared"/>.</summary>
    public static Delegate CompileIlex(this LambdaExpression lambda) => TreeCompiler.Shared.Compile(lambda);

    /// <summary>
    /// The tree as C# that means the same, by the engine of <see cref="TreeCompiler.Shared"/>. A comment at the top
    /// names each captured variable, and whatever C# cannot say.
    /// </summary>
    public static string ToCSharp(this Expression tree)
    {
        ArgumentNullException.ThrowIfNull(tree);
        var written = new TreeWriter(tree, new ProgramNames());
        var text = TreeCompiler.WithEngine(() => TreeCompiler.Shared.Requests.Print(written));
        GC.KeepAlive(tree);
        return text;
    }
}
