using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using Ilex;
using Models;
using static System.Linq.Expressions.Expression;
using static Check;

/// <summary>Types from files and streams, in load contexts of their own.</summary>
[Suite]
internal static class LoadedTypes
{
    private static LambdaExpression MakerIn(AssemblyLoadContext context) =>
        Lambda(New(context.LoadFromAssemblyPath(typeof(Person).Assembly.Location).GetType("Models.Employee")!));

    public static void TypesComeFromTheirOwnLoadContext()
    {
        LambdaExpression[] makers = [MakerIn(new("first")), MakerIn(new("second")), Lambda(New(typeof(Employee)))];
        foreach (var (maker, make) in makers.Zip(Compiler.CompileAll(makers)))
            That(make.DynamicInvoke()!.GetType() == maker.ReturnType && IsInModule(make) != Options.Collectible);
        var all = Compiler.Compile(
            Lambda<Func<object[]>>(NewArrayInit(typeof(object), makers.Select(each => each.Body)))
        )();
        That(all.Select(each => each.GetType()).SequenceEqual(makers.Select(each => each.ReturnType)));
    }

    public static void ATypeThatOnlyASignatureNamesIsThePlugInsOwn()
    {
        // The test built Client against Models. Each context has a copy of both.
        foreach (var context in new AssemblyLoadContext[] { new("first"), new("second") })
        {
            var models = MakerIn(context).ReturnType.Assembly;
            var client = context.LoadFromAssemblyPath(Path.Combine(Folder, "Client.dll")).GetType("Client")!;
            var make = Compiler.Compile(Lambda<Func<object>>(Call(client, "Make", null)));
            That(make().GetType().Assembly == models && IsInModule(make) != Options.Collectible);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference UsePlugIn()
    {
        var context = new AssemblyLoadContext("plug-in", isCollectible: true);
        var maker = MakerIn(context);
        var held = Variable(maker.ReturnType);
        var inner = Lambda<Func<object>>(held);
        var make = Compiler.Compile(Lambda<Func<Func<object>>>(Block([held], Assign(held, maker.Body), inner)));
        var name = Compiler.Parse("it.Greet()", new() { MembersOf = maker.ReturnType });
        GC.Collect();
        GC.WaitForPendingFinalizers();
        That(make()().GetType() == maker.ReturnType);
        Check.Equal("Good morning, ", Compiler.Compile(name).DynamicInvoke(make()()));
        context.Unload();
        return new WeakReference(context);
    }

    public static void APlugInCanStillBeUnloaded() => That(IsFreed(UsePlugIn()));

    public static void APlugInIsWhatWasLoadedWhateverBecomesOfItsFile()
    {
        var path = Path.Combine(Folder, "plug-in", "Levels.dll");
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        Expression Widened(string version)
        {
            File.Delete(path);
            File.Copy(Path.Combine(Folder, version, "Levels.dll"), path);
            var level = new AssemblyLoadContext(version)
                .LoadFromStream(new MemoryStream(File.ReadAllBytes(path)))
                .GetType("Level")!;
            return Convert(Field(null, level, "Top"), typeof(long));
        }
        var (unsigned, signed) = (Widened("unsigned"), Widened("signed"));
        File.Delete(path);
        File.Copy(Path.Combine(Folder, "unsigned", "Levels.dll"), path);
        var mapped = new AssemblyLoadContext("mapped").LoadFromAssemblyPath(path).GetType("Level")!;
        File.Delete(path);
        Check.Equal(
            new object[] { 4000000000L, -1L, 4000000000L },
            new[] { unsigned, signed, Convert(Field(null, mapped, "Top"), typeof(long)) }
                .Select(each => Compiler.Compile(Lambda(each)).DynamicInvoke())
                .ToArray()
        );
    }
}
