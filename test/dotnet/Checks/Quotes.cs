using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using static System.Linq.Expressions.Expression;
using static Check;

[Suite]
internal static class Quotes
{
    private static readonly ParameterExpression Outer = Parameter(typeof(int), "outer");
    private static readonly ParameterExpression Inner = Parameter(typeof(int), "inner");

    /// <summary>The tree that a quote gives when <see cref="Outer"/> is 5: from Expression.Compile, and from Ilex.</summary>
    private static LambdaExpression[] Quoted(Expression body)
    {
        var lambda = Lambda<Func<int, LambdaExpression>>(Quote(Lambda(body, Inner)), Outer);
        return [lambda.Compile()(5), Compiler.Compile(lambda)(5)];
    }

    public static void AQuoteGivesWhatCompileGives()
    {
        Expression<Func<int, int>> closed = x => x + 1;
        That(ReferenceEquals(closed, Compiler.Compile(Lambda<Func<object>>(Quote(closed)))()));
        var offset = 100;
        Expression<Func<int, Expression<Func<int, int>>>> open = a => b => a + b + offset;
        var quoted = Compiler.Compile(open)(1);
        offset = 200;
        Check.Equal(open.Compile()(1), quoted);
        Check.Equal(211, quoted.Compile()(10));
    }

    public static void AQuoteInsideAQuoteStaysAQuote()
    {
        Expression<Func<int, Expression<Func<IQueryable<int>, IQueryable<int>>>>> lambda = n =>
            q => q.Where(a => a > 0).Take(n);
        var quoted = Compiler.Compile(lambda)(2);
        var where = (MethodCallExpression)((MethodCallExpression)quoted.Body).Arguments[0];
        Check.Equal(ExpressionType.Quote, where.Arguments[1].NodeType);
        Check.Equal(new[] { 1, 2 }, quoted.Compile()(new[] { 0, 1, 2, 3 }.AsQueryable()).ToArray());
    }

    /// <summary>As a LINQ provider's own nodes are.</summary>
    private sealed class Irreducible : Expression
    {
        public override ExpressionType NodeType => ExpressionType.Extension;
        public override Type Type => typeof(int);

        protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
    }

    public static void WhatAQuoteDoesNotCaptureKeepsItsIdentity()
    {
        foreach (var untouched in new Expression[] { Negate(Inner), new Irreducible(), Block([Outer], Outer) })
        {
            foreach (var quoted in Quoted(Add(untouched, Outer)))
                That(quoted.Parameters[0] == Inner && ((BinaryExpression)quoted.Body).Left == untouched);
        }
    }

    public static void AQuoteSharesItsVariablesWithTheCodeAroundIt()
    {
        var tree = Variable(typeof(Expression<Func<int>>));
        var body = Block(
            [tree],
            Assign(tree, Quote(Lambda(PreIncrementAssign(Outer)))),
            AddAssign(Outer, Constant(10)),
            Add(Invoke(tree), Outer)
        );
        AgreesWithCompile(Invoke(Lambda(body, Outer), Constant(1)), Quote(Lambda(Outer)));
    }

    public static void QuotedRuntimeVariablesCompileAgain()
    {
        ParameterExpression[][] lists =
        [
            [Outer],
            [Inner, Outer, Inner],
            [Inner],
        ];
        foreach (var variables in lists)
        {
            var trees = Quoted(RuntimeVariables(variables));
            object?[] Values(Delegate compiled)
            {
                var list = (IRuntimeVariables)compiled.DynamicInvoke(7)!;
                return [.. Enumerable.Range(0, list.Count).Select(index => list[index])];
            }
            var expected = Values(trees[0].Compile());
            Check.Equal(expected, Values(trees[1].Compile()));
            That(trees.All(tree => expected.SequenceEqual(Values(Compiler.Compile(tree)))));
        }
    }
}
