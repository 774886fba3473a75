using System.Linq.Expressions;

using var compiler = new Ilex.TreeCompiler();
compiler.Save(
    args[0],
    "Saved",
    new Dictionary<string, LambdaExpression> { ["Curve"] = Formulas.Curve, ["Longest"] = Formulas.Longest }
);
