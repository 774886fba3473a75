using System.Linq.Expressions;
using Ilex;
using Models;
using static Check;

/// <summary>Trees that tree-compiler.test.ts wrote, and files for it to read.</summary>
internal static class Exchange
{
    private static string[] Documents(string name) => File.ReadAllLines(Path.Combine(Folder, name));

    private static LambdaExpression Import(string json) => (LambdaExpression)TreeJson.Import(json);

    public static void WhatCompileRefusesIsRefusedWithTheSameException()
    {
        var lambdas = Documents("refused.jsonl").Select(Import).ToArray();
        var expected = lambdas.Select(lambda => Throws<Exception>(() => lambda.Compile()).GetType().Name);
        Equal(
            expected.ToArray(),
            lambdas.Select(lambda => Throws<Exception>(() => Compiler.Compile(lambda)).GetType().Name).ToArray()
        );
    }

    public static void GeneratedTreesGiveCompilesResults()
    {
        string Run(Delegate compiled)
        {
            object?[] arguments = [new Trace(), 1, new Box { Field = 2 }, 3, new Counter(4), new[] { 5, 6, 7 }, 8];
            return Outcome(() =>
                    compiled.DynamicInvoke(arguments) is var result and not Delegate and not int[,] ? result : null
                ) + Outcome(() => arguments);
        }
        var documents = Documents("generated.jsonl");
        foreach (var (json, compiled) in documents.Zip(Compiler.CompileAll(documents.Select(Import))))
            Equal(Run(Import(json).Compile()), Run(compiled), json);
    }

    public static void ExportedTreesImport()
    {
        var least = 2;
        Expression<Func<int[], string>> tree = xs =>
            string.Join(typeof(int).Name, xs.Where(x => x > least).Select(x => x * 1.50m));
        var json = TreeJson.Export(tree, out var slots);
        Equal(
            tree.Compile()([1, 3, 4]),
            ((Expression<Func<int[], string>>)TreeJson.Import(json, slots)).Compile()([1, 3, 4])
        );
        That(Throws<ArgumentException>(() => TreeJson.Import(json)).Message.Contains("for its slot least"));
        File.WriteAllText(Path.Combine(Folder, "exported.json"), json);
    }

    public static void TreesAreSaved()
    {
        var factor = 3;
        Compiler.Save(
            Path.Combine(Folder, "saved", "Rules.dll"),
            "Acme.Rules",
            new Dictionary<string, LambdaExpression>
            {
                ["Longest"] =
                    (Expression<Func<List<string>, string>>)(
                        words => words.AsQueryable().OrderBy(word => -word.Length).First()
                    ),
                ["Scale"] = (Expression<Func<int, int>>)(x => x * factor),
                ["Table"] = Expression.Lambda(
                    Expression.Constant(
                        new object?[,]
                        {
                            { 1, typeof(int) },
                            { null, new[] { 2.5m } },
                        }
                    )
                ),
            }
        );
    }
}
