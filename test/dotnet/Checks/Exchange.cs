using System.Linq.Expressions;
using System.Reflection;
using System.Reflection.Emit;
using Ilex;
using Models;
using static Check;

/// <summary>Trees that tree-compiler.test.ts wrote, and files for it to read.</summary>
[Suite]
internal static class Exchange
{
    private delegate void Generated<TTrace, TBox, TCounter>(
        TTrace trace,
        int a,
        TBox box,
        int? n,
        TCounter counter,
        int[] items,
        ref int r
    );

    private delegate T Generated<TTrace, TBox, TCounter, T>(
        TTrace trace,
        int a,
        TBox box,
        int? n,
        TCounter counter,
        int[] items,
        ref int r
    );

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

    private static void GeneratedTreesAgreeOver(Assembly models)
    {
        object? Make(string name, params object[] arguments) =>
            Activator.CreateInstance(models.GetType($"Models.{name}")!, arguments);
        string Run(Delegate compiled)
        {
            object?[] arguments = [Make("Trace"), 1, Make("Box"), 3, Make("Counter", 4), new[] { 5, 6, 7 }, 8];
            return Outcome(() =>
                    compiled.DynamicInvoke(arguments) is var result and not Delegate and not int[,] ? result : null
                ) + Outcome(() => arguments);
        }
        // The delegate types that .NET generates cannot use collectible types, nor tell apart assemblies of one name.
        LambdaExpression Read(string json)
        {
            var parts = (
                (BlockExpression)
                    TreeJson.Import(json, findAssembly: name => name == "Models" ? models : Assembly.Load(name))
            ).Expressions;
            var (parameters, body) = (parts.SkipLast(1).Cast<ParameterExpression>().ToArray(), parts[^1]);
            Type[] own = [parameters[0].Type, parameters[2].Type, parameters[4].Type];
            var type =
                body.Type == typeof(void)
                    ? typeof(Generated<,,>).MakeGenericType(own)
                    : typeof(Generated<,,,>).MakeGenericType([.. own, body.Type]);
            return Expression.Lambda(type, body, parameters);
        }

        var documents = Documents("generated.jsonl");
        var compiled = documents[..20]
            .Select(json => Compiler.Compile(Read(json)))
            .Concat(Compiler.CompileAll(documents[20..].Select(Read)))
            .ToArray();
        foreach (var (json, ours) in documents.Zip(compiled))
            Equal(Run(Read(json).Compile()), Run(ours), json);
        // A few are plain, and those are DynamicMethods in any case.
        var inModules = compiled.Count(IsInModule);
        That(Options.Collectible || models.IsCollectible ? inModules == 0 : inModules > compiled.Length * 0.8);
    }

    public static void GeneratedTreesGiveCompilesResults() => GeneratedTreesAgreeOver(typeof(Box).Assembly);

    public static void GeneratedTreesAgreeOverTypesFromAStream() =>
        GeneratedTreesAgreeOver(Assembly.Load(File.ReadAllBytes(typeof(Box).Assembly.Location)));

    public static void GeneratedTreesAgreeOverEmittedTypes() =>
        GeneratedTreesAgreeOver(AssemblyCopier.Copy(typeof(Box).Assembly, AssemblyBuilderAccess.Run));

    public static void GeneratedTreesAgreeOverCollectibleEmittedTypes() =>
        GeneratedTreesAgreeOver(AssemblyCopier.Copy(typeof(Box).Assembly, AssemblyBuilderAccess.RunAndCollect));

    public static void TreesOverReflectionsOwnClassesAreExported()
    {
        var type = Expression.Constant(typeof(int));
        var variable = Expression.Variable(type.Type);
        var tree = Expression.Lambda(
            Expression.Block([variable], Expression.Assign(variable, type), Expression.Property(variable, "Name"))
        );
        Equal("Int32", Import(TreeJson.Export(tree)).Compile().DynamicInvoke());
        Compiler.Save(
            Path.Combine(Folder, "saved", "Named.dll"),
            "Named",
            [new("Name", tree), new("Type", Expression.Lambda(type))]
        );
        var saved = Assembly.Load(File.ReadAllBytes(Path.Combine(Folder, "saved", "Named.dll"))).GetType("Named")!;
        Equal("Int32", saved.GetMethod("Name")!.Invoke(null, null));
    }

    public static void EveryTargetCanBeSavedFor()
    {
        Expression<Func<List<int>, string>> tree = numbers => $"{numbers.Sum(each => each * 1.5m)}";
        string[] targets =
        [
            "net10.0",
            "net9.0",
            "net8.0",
            "netstandard2.0",
            "net472",
            File.ReadAllText(Path.Combine(Folder, "pack.txt")),
        ];
        foreach (var target in targets)
            Compiler.Save(
                Path.Combine(
                    Folder,
                    "targets",
                    Path.GetFileName(target) + (Directory.Exists(target) ? "-folder" : ""),
                    "Sum.dll"
                ),
                "Sum",
                [new("Of", tree)],
                target
            );
        File.WriteAllText(Path.Combine(Folder, "targets", "sum.json"), TreeJson.Export(tree));
        That(
            Throws<IlexException>(() => Compiler.Save("No.dll", "No", [new("Of", tree)], "net7"))
                .Message.StartsWith("There is no target net7.")
        );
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
