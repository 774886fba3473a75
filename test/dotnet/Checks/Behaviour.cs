using System.Dynamic;
using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Ilex;
using Models;
using static System.Linq.Expressions.Expression;
using static Check;

[Suite]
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

    public static void ADeepTreeCompiles()
    {
        var sum = Enumerable.Range(0, 30_000).Aggregate((Expression)Constant(0), (total, _) => Add(total, Constant(1)));
        Check.Equal(30_000, Compiler.Compile(Lambda<Func<int>>(sum))());
    }

    public static void ManyThreadsCanShareACompiler() =>
        Parallel.For(0, 200, new ParallelOptions { MaxDegreeOfParallelism = 16 }, number =>
            Check.Equal(number % 50, Compiler.Compile(Lambda<Func<int>>(Constant(number % 50)))())
        );

    public static void CodeWithNothingToProfileNeedsNoModule()
    {
        var (text, pair) = ("holly", (2L, 3.5));
        Expression<Func<int, object>>[] others = [x => Math.Abs(x), x => new[] { x }, x => x.ToString()];
        Expression<Func<int, double>>[] plain = [x => x * 2, x => x > 0 ? pair.Item1 : pair.Item2];
        foreach (var tree in plain)
        {
            var compiled = Compiler.Compile(tree);
            pair.Item1++;
            That(!IsInModule(compiled) && compiled(4) == tree.Compile()(4) && compiled(0) == tree.Compile()(0));
        }
        Equal("holly", Compiler.Compile<Func<bool, string>>(isGiven => isGiven ? text : "ivy")(true));
        Equal(pair, Compiler.Compile(Lambda<Func<(long, double)>>(Constant(pair)))());
        That(others.All(tree => IsInModule(Compiler.Compile(tree)) != Options.Collectible));
    }

    public static void OrdinaryCodeIsProfiledUnlessItIsCollectible()
    {
        var (counter, number) = (Parameter(typeof(int).MakeByRefType()), Parameter(typeof(int)));
        LambdaExpression[] lambdas =
        [
            (Expression<Func<List<Person>, int, int>>)((people, age) => people.Count(each => each.Age > age)),
            (Expression<Func<string, int>>)(text => new { text.Length }.Length),
            Lambda(PreIncrementAssign(counter), counter),
            Lambda(RuntimeVariables(number), number),
        ];
        That(Compiler.CompileAll(lambdas).All(each => IsInModule(each) != Options.Collectible));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (WeakReference Root, WeakReference Inner, Func<int, int> Kept) Compiled(TreeCompiler compiler)
    {
        var (a, b) = (Parameter(typeof(int)), Parameter(typeof(int)));
        Func<int, Func<int, int>> Adder(int extra) =>
            compiler.Compile(Lambda<Func<int, Func<int, int>>>(Lambda(Add(Add(a, b), Constant(extra)), b), a));
        var dropped = Adder(1);
        return (new(dropped.Method), new(dropped(1).Method), Adder(2)(10));
    }

    public static void CollectibleCodeLastsJustAsLongAsItsDelegates()
    {
        using var own = Options.Collectible
            ? null
            : new TreeCompiler(new() { Engine = Options.Engine, Collectible = true });
        var (root, inner, kept) = Compiled(own ?? Compiler);
        That(IsFreed(root) && IsFreed(inner));
        Check.Equal(112, kept(100));
    }

    public static void AClosureCanHoldThousandsOfVariables()
    {
        var variables = Enumerable
            .Range(0, 3000)
            .Select(index => Variable(index % 2 == 0 ? typeof(long) : typeof(object)))
            .ToArray();
        var assignments = variables.Select((each, index) => Assign(each, Convert(Constant((long)index), each.Type)));
        var sum = Lambda(variables.Select(each => (Expression)Convert(each, typeof(long))).Aggregate(Add));
        AgreesWithCompile(Block(variables, [.. assignments, Invoke(Convert(sum, sum.Type))]));
    }

    public static void AConstantOfReflectionKeepsItsType()
    {
        var method = typeof(string).GetMethod("Trim", [])!;
        foreach (
            var constant in new object[]
            {
                typeof(int),
                method,
                typeof(List<>),
                typeof(Person).GetProperty("Age")!,
            }.Select(each => Constant(each))
        )
        {
            var variable = Variable(constant.Type);
            AgreesWithCompile(
                constant,
                Property(constant, "Name"),
                Block([variable], Assign(variable, constant), variable),
                Condition(Constant(true), constant, Default(constant.Type))
            );
        }
    }

    public static void ConstantsKeepEveryBit()
    {
        var odd = BitConverter.Int64BitsToDouble(0x7ff8_0000_0000_1234);
        Check.Equal(
            0x7ff8_0000_0000_1234,
            BitConverter.DoubleToInt64Bits(Compiler.Compile(Lambda<Func<double>>(Constant(odd)))())
        );
        That(Compiler.Compile(Lambda<Func<string>>(Constant("a\ud800\"\\é\n")))() == "a\ud800\"\\é\n");
        That(Compiler.Compile(Lambda<Func<char>>(Constant('\udc00')))() == '\udc00');
        object[] values =
        [
            -0.0,
            1.50m,
            ulong.MaxValue,
            (nint)(-3),
            DateTime.Now,
            Guid.NewGuid(),
            Int128.MinValue,
            (Half)1.5,
            Wide.Least,
        ];
        AgreesWithCompile([.. values.Select(each => Call(Constant(each), "ToString", null))]);
    }

    private sealed class Fixed
    {
        public const int Limit = 3;
    }

    public static void BindingAConstantFieldIsNotSupported()
    {
        var lambda = Lambda(MemberInit(New(typeof(Fixed)), Bind(typeof(Fixed).GetField("Limit")!, Constant(1))));
        Throws<NotSupportedException>(() => lambda.Compile());
        Throws<NotSupportedException>(() => Compiler.Compile(lambda));
    }

    private static unsafe class Pointers
    {
        public static delegate* <int, int> Doubler() => &Twice;

        public static int Apply<T>(delegate* <int, int> function, T ignored) => function(21);

        public static int* Nowhere() => (int*)12;

        public static long Address(int* pointer) => (long)pointer;

        private static int Twice(int value) => 2 * value;
    }

    public static void PointersPassBetweenCalls()
    {
        var apply = typeof(Pointers).GetMethod("Apply")!.MakeGenericMethod(typeof(string));
        var doubler = Call(typeof(Pointers), "Doubler", null);
        AgreesWithCompile(
            Call(apply, doubler, Constant("")),
            Call(apply, Block(Empty(), doubler), TryFinally(Constant(""), Empty())),
            Call(typeof(Pointers).GetMethod("Address")!, Call(typeof(Pointers), "Nowhere", null))
        );
    }

    /// <summary>It has only what Expression.Compile asks of a property.</summary>
    private sealed class Invented(MethodInfo getter) : PropertyInfo
    {
        public override PropertyAttributes Attributes => default;
        public override bool CanRead => true;
        public override bool CanWrite => false;
        public override Type PropertyType => getter.ReturnType;
        public override Type? DeclaringType => getter.DeclaringType;
        public override Type? ReflectedType => DeclaringType;
        public override string Name => "Invented";

        public override MethodInfo GetGetMethod(bool nonPublic) => getter;

        public override MethodInfo? GetSetMethod(bool nonPublic) => null;

        public override MethodInfo[] GetAccessors(bool nonPublic) => [getter];

        public override ParameterInfo[] GetIndexParameters() => [];

        public override object[] GetCustomAttributes(bool inherit) => [];

        public override object[] GetCustomAttributes(Type type, bool inherit) => [];

        public override bool IsDefined(Type type, bool inherit) => false;

        public override object? GetValue(object? o, BindingFlags f, Binder? b, object?[]? i, CultureInfo? c) => null;

        public override void SetValue(object? o, object? v, BindingFlags f, Binder? b, object?[]? i, CultureInfo? c) { }
    }

    public static void AClassOfTheUsersCanStandForAProperty() =>
        AgreesWithCompile([
            .. new[] { "get_Length", "ToUpperInvariant" }.Select(name =>
                Property(Constant("ab"), new Invented(typeof(string).GetMethod(name)!))
            ),
        ]);

    public static void ADeadTryInACatchBeforeAFilterDoesNotCrashTheJit()
    {
        // The loop in a handler makes the runtime optimise the method at once, as it does any DynamicMethod.
        const string Text = """
            t => {
                try { t.Mark(1); }
                catch (OverflowException) {
                    long never = 0;
                    try { if (never == 5) try { t.Mark(2); } finally { t.Mark(3); } }
                    catch (ArithmeticException) { for (;;) { } }
                }
                catch (Exception) when (t.Tick()) { }
                return t.Log.Count;
            }
            """;
        Check.Equal(1, Compiler.Compile<Func<Trace, int>>(Text)(new()));
    }

    public static void TheSharedCompilerIsOneCallAndCannotBeDisposed()
    {
        TreeCompiler.Shared.Dispose();
        Expression<Func<int, int>> square = x => x * x;
        Check.Equal((9, 16), (square.CompileIlex()(3), ((Func<int, int>)((LambdaExpression)square).CompileIlex())(4)));
    }
}
