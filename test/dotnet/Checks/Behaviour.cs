using System.Diagnostics;
using System.Dynamic;
using System.Linq.Expressions;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using Ilex;
using Models;
using static System.Linq.Expressions.Expression;
using static Check;

internal static class Behaviour
{
    private const BindingFlags Hidden = BindingFlags.NonPublic | BindingFlags.Instance;

    public static void CapturedVariablesStayLive()
    {
        var (count, items) = (1, new[] { 1 });
        var next = Compiler.Compile<Func<int>>(() => Interlocked.Increment(ref count));
        count = 10;
        Check.Equal((11, 11), (next(), count));
        foreach (var live in new object[] { items, 5, new Person() })
        {
            That(ReferenceEquals(live, Compiler.Compile(Lambda<Func<object>>(Constant(live, typeof(object))))()));
        }
    }

    public static void TreesThatDifferInLiveConstantsShareAMethod()
    {
        Func<int, int> Adding(int amount) => Compiler.Compile<Func<int, int>>(x => x + amount);
        var (one, two) = (Adding(1), Adding(2));
        Check.Equal((6, 7), (one(5), two(5)));
        That(one.Method == two.Method && one.Method != Compiler.Compile<Func<int, int>>(x => x + 1).Method);
    }

    public static void TheDelegateHasTheLambdasOwnType()
    {
        var value = Parameter(typeof(int).MakeByRefType());
        var number = 4;
        Check.Equal((5, 5), (Compiler.Compile(Lambda<ByRef>(PreIncrementAssign(value), value))(ref number), number));
        var generated = Lambda(Invoke(Convert(Lambda(value, value), Lambda(value, value).Type), value), value);
        That(Compiler.Compile(generated).GetType() == generated.Type);
    }

    public static void TheFrameworksInternalsWork()
    {
        var list = Parameter(typeof(List<int>));
        Check.Equal(
            8,
            Compiler.Compile(Lambda<Func<List<int>, int>>(ArrayLength(Field(list, "_items")), list))(new(8))
        );
        var internalType = typeof(int).GetType();
        That(
            Compiler.Compile(
                Lambda<Func<bool>>(
                    Property(Convert(Constant(typeof(int), typeof(object)), internalType), "IsPrimitive")
                )
            )()
        );
        Check.Equal(
            "it is swordfish",
            Compiler.Compile(
                Lambda<Func<string>>(
                    Call(New(typeof(Secrets)), typeof(Secrets).GetMethod("Reveal", Hidden)!, Constant("it is "))
                )
            )()
        );
    }

    private sealed class Doubled(Expression operand, bool canReduce = true) : Expression
    {
        public override ExpressionType NodeType => ExpressionType.Extension;
        public override Type Type => operand.Type;
        public override bool CanReduce => canReduce;

        public override Expression Reduce() => Add(operand, operand);
    }

    private sealed class Negating() : UnaryOperationBinder(ExpressionType.Negate)
    {
        public override DynamicMetaObject FallbackUnaryOperation(DynamicMetaObject target, DynamicMetaObject? error) =>
            new(
                Convert(Negate(Convert(target.Expression, target.LimitType)), typeof(object)),
                BindingRestrictions.GetTypeRestriction(target.Expression, target.LimitType)
            );
    }

    public static void ExtensionsReduceAndAnyBinderWorks()
    {
        Check.Equal(12, Compiler.Compile(Lambda<Func<int>>(new Doubled(new Doubled(Constant(3)))))());
        var stuck = Lambda<Func<int>>(new Doubled(Constant(3), canReduce: false));
        Check.Equal(Outcome(stuck.Compile), Outcome(() => Compiler.Compile(stuck)));
        var operand = Parameter(typeof(object));
        var negate = Compiler.Compile(
            Lambda<Func<object, object>>(Dynamic(new Negating(), typeof(object), operand), operand)
        );
        Check.Equal(new object[] { -1, -2.5 }, new[] { negate(1), negate(2.5) });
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

    public static void ADeepTreeCompiles()
    {
        var sum = Enumerable.Range(0, 30_000).Aggregate((Expression)Constant(0), (total, _) => Add(total, Constant(1)));
        Check.Equal(30_000, Compiler.Compile(Lambda<Func<int>>(sum))());
    }

    public static void ManyThreadsCanShareACompiler() =>
        Parallel.For(0, 200, new ParallelOptions { MaxDegreeOfParallelism = 16 }, number =>
            Check.Equal(number % 50, Compiler.Compile(Lambda<Func<int>>(Constant(number % 50)))())
        );

    private static LambdaExpression MakerIn(AssemblyLoadContext context) =>
        Lambda(New(context.LoadFromAssemblyPath(typeof(Person).Assembly.Location).GetType("Models.Employee")!));

    public static void TypesComeFromTheirOwnLoadContext()
    {
        LambdaExpression[] makers = [MakerIn(new("first")), MakerIn(new("second")), Lambda(New(typeof(Employee)))];
        foreach (var (maker, make) in makers.Zip(Compiler.CompileAll(makers)))
            That(make.DynamicInvoke()!.GetType() == maker.ReturnType);
        That(
            Throws<IlexException>(() => Compiler.Compile(Lambda(Block(makers[0].Body, makers[1].Body))))
                .Message.Contains("two different assemblies named Models")
        );
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference UsePlugIn()
    {
        var context = new AssemblyLoadContext("plug-in", isCollectible: true);
        var maker = MakerIn(context);
        var make = Compiler.Compile(Lambda<Func<object>>(maker.Body));
        GC.Collect();
        GC.WaitForPendingFinalizers();
        That(make().GetType() == maker.ReturnType);
        context.Unload();
        return new WeakReference(context);
    }

    public static void APlugInCanStillBeUnloaded()
    {
        var context = UsePlugIn();
        for (var attempt = 0; attempt < 20 && context.IsAlive; attempt++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
        That(!context.IsAlive);
    }

    public static void ATypeThatIsOnlyInMemoryIsNamed()
    {
        var emitted = AssemblyBuilder
            .DefineDynamicAssembly(new("Emitted"), AssemblyBuilderAccess.Run)
            .DefineDynamicModule("Emitted")
            .DefineType("Ghost", TypeAttributes.Public)
            .CreateType();
        var fromBytes = Assembly.Load(File.ReadAllBytes(typeof(Person).Assembly.Location)).GetType("Models.Person")!;
        foreach (var type in new[] { emitted, fromBytes })
        {
            That(
                Throws<IlexException>(() =>
                    Compiler.Compile(Lambda<Func<object>>(New(typeof(List<>).MakeGenericType(type))))
                )
                    .Message.StartsWith($"The type {type} exists only in memory")
            );
        }
    }

    public static void TheCallInFlightFailsIfTheProcessDiesAndTheNextWorks()
    {
        using var compiler = new TreeCompiler();
        var pipe = typeof(TreeCompiler).GetField("process", Hidden)!.GetValue(compiler)!;
        Process? Node() => (Process?)pipe.GetType().GetField("process", Hidden)!.GetValue(pipe);

        // The process is killed while it is still starting, so within the call.
        var call = Task.Run(() =>
            compiler.CompileAll(Enumerable.Range(0, 3000).Select(number => Lambda(Constant(number))))
        );
        SpinWait.SpinUntil(() => Node() is not null);
        Node()!.Kill();
        That(Throws<IlexException>(() => call.GetAwaiter().GetResult()).Message.Contains("stopped during this call"));
        var one = compiler.Compile<Func<int>>(() => 1);

        Node()!.Kill();
        Node()!.WaitForExit();
        Check.Equal(2, compiler.Compile<Func<int>>(() => 2)());
        compiler.Dispose();
        Check.Equal(1, one());
        Throws<ObjectDisposedException>(() => compiler.Compile<Func<int>>(() => 3));
    }

    public static void AMissingCompilerIsNamed()
    {
        Environment.SetEnvironmentVariable("ILEX_CLI", Path.Combine(Folder, "nowhere"));
        using var compiler = new TreeCompiler();
        var error = Throws<IlexException>(() => compiler.Compile<Func<int>>(() => 1));
        Environment.SetEnvironmentVariable("ILEX_CLI", null);
        That(error.Message.Contains("nowhere. Install Node 20"));
    }
}
