using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Ilex;
using static System.Linq.Expressions.Expression;
using Formula = System.Linq.Expressions.Expression<System.Func<Order, double, double>>;

/// <summary>Two hundred different formulas of about twenty nodes. Each reads a member and a captured variable.</summary>
internal static class Startup
{
    private static readonly ExpressionType[] Operators =
    [
        ExpressionType.Add,
        ExpressionType.Multiply,
        ExpressionType.Subtract,
    ];

    public static Formula[] Trees()
    {
        var rate = new StrongBox<double>(1.5);
        var (order, y) = (Parameter(typeof(Order), "order"), Parameter(typeof(double), "y"));
        Expression[] leaves =
        [
            Property(order, typeof(Order).GetProperty("Weight")!),
            y,
            Field(Constant(rate), typeof(StrongBox<double>).GetField("Value")!),
        ];
        var trees = new Formula[200];
        for (var number = 0; number < trees.Length; number++)
        {
            var body = (Expression)Constant(number + 0.5);
            for (var (step, digits) = (0, number); step < 7; step++, digits /= 2)
                body = MakeBinary(Operators[(digits + step) % 3], body, leaves[step % 3]);
            trees[number] = Lambda<Func<Order, double, double>>(
                Condition(GreaterThan(y, leaves[0]), body, y),
                order,
                y
            );
        }
        return trees;
    }

    [Precompile]
    private static void Precompile() => ByIlex(Trees());

    // Each contender's first call pays for loading it.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static double ByIlex(Formula[] trees) => Sum(trees, tree => tree.CompileIlex());

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static double ByCompile(Formula[] trees) => Sum(trees, tree => tree.Compile());

    private static double Sum(Formula[] trees, Func<Formula, Func<Order, double, double>> compile)
    {
        var (sum, order) = (0.0, new Order { Weight = 2 });
        foreach (var tree in trees)
            sum += compile(tree)(order, 3);
        return sum;
    }
}
