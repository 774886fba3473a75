using System.Reflection.Emit;
using Ilex;
using static System.Linq.Expressions.Expression;

internal sealed class Broken
{
    [Precompile]
    private static void Unbound(TreeCompiler compiler) =>
        compiler.Compile(Lambda(Negate(Variable(typeof(int), "stray"))));

    [Precompile]
    private static void Mistyped(TreeCompiler compiler) => compiler.Compile<Func<int>>("() => Maht.Abs(1)");

    [Precompile]
    private static void Throwing() => throw new FormatException("No rules file.");

    [Precompile]
    private void NotStatic() { }

    [Precompile]
    private static void Emitted(TreeCompiler compiler)
    {
        var module = AssemblyBuilder
            .DefineDynamicAssembly(new("Emitted"), AssemblyBuilderAccess.Run)
            .DefineDynamicModule("Emitted");
        compiler.Compile(Lambda(New(module.DefineType("Ghost").CreateType())));
    }

    [Precompile]
    private static void Internal(TreeCompiler compiler) =>
        compiler.Compile(Lambda(Field(New(typeof(List<int>)), "_size")));
}
