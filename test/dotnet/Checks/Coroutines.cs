using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Ilex;
using static System.Linq.Expressions.Expression;
using static Check;
using static Ilex.IlexExpression;

[Suite]
internal static class Coroutines
{
    private static readonly AsyncLocal<int> Ambient = new();
    private static readonly ParameterExpression Number = Parameter(typeof(int), "n");

    private static Expression Of<T>(Expression<Func<T>> lambda) => lambda.Body;

    private static Expression Of(Expression<Action> lambda) => lambda.Body;

    private static Expression<Func<Task<int>, int, Task<int>>> Adding()
    {
        var task = Parameter(typeof(Task<int>));
        return AsyncLambda<Func<Task<int>, int, Task<int>>>(Add(Number, Await(task)), task, Number);
    }

    public static void AnAwaitBlocksNoThreadAndItsExceptionLandsInTheTask()
    {
        var (add, source) = (Compiler.Compile(Adding()), new TaskCompletionSource<int>());
        var sum = add(source.Task, 2);
        That(!sum.IsCompleted);
        source.SetResult(40);
        Equal(42, sum.Result);
        That(add(null!, 1).Exception?.InnerException is NullReferenceException);
        That(add(Task.FromCanceled<int>(new(true)), 1).IsCanceled);
        Throws<ArgumentException>(() => Adding().Compile());
    }

    public static void ACallThatFinishesAtOnceAllocatesNothing()
    {
        var (task, ready) = (Parameter(typeof(Task<int>)), Task.FromResult(1000));
        var twice = Compiler.Compile(AsyncLambda<Func<Task<int>, ValueTask<int>>>(Add(Await(task), Await(task)), task));
        Equal(2000, twice(ready).Result);
        var before = GC.GetAllocatedBytesForCurrentThread();
        var sum = twice(ready).Result;
        var after = GC.GetAllocatedBytesForCurrentThread();
        Equal((2000, 0L), (sum, after - before));
    }

    public static void TheContextsFlow()
    {
        var context = new Posting();
        var set = Assign(Property(Constant(Ambient), "Value"), Add(Of(() => Ambient.Value), Constant(1)));
        var body = Block(
            set,
            Await(Of(() => Task.Delay(1))),
            Of(() => Tuple.Create(Ambient.Value, SynchronizationContext.Current == context))
        );
        var run = Compiler.Compile(AsyncLambda<Func<Task<Tuple<int, bool>>>>(body));
        Ambient.Value = 5;
        SynchronizationContext.SetSynchronizationContext(context);
        var task = run();
        SynchronizationContext.SetSynchronizationContext(null);
        Equal((Tuple.Create(6, true), 5), (task.Result, Ambient.Value));
    }

    public static void ARethrowAfterAnAwaitKeepsItsStack()
    {
        var pause = Await(Of(() => Task.Yield()));
        var body = TryCatchFinally(Of(() => Fail()), pause, Catch(typeof(FormatException), Block(pause, Rethrow())));
        var error = Throws<FormatException>(Compiler.Compile(AsyncLambda<Func<Task>>(body))().GetAwaiter().GetResult);
        That(error.StackTrace!.Contains(nameof(Fail)));
    }

    public static void AnIteratorIsLazyStartsAfreshAndCleansUp()
    {
        var (log, end) = (new List<int>(), Label());
        var loop = Loop(
            IfThenElse(GreaterThan(Number, Constant(0)), YieldReturn(PostDecrementAssign(Number)), YieldBreak()),
            end
        );
        var body = TryFinally(loop, Call(Constant(log), "Add", null, Number));
        var numbers = Compiler.Compile(IteratorLambda<Func<int, IEnumerable<int>>>(body, Number))(3);
        Equal(0, log.Count);
        Equal(new[] { 3, 2, 1, 3, 2 }, numbers.Concat(numbers.Take(2)).ToArray());
        Equal(new[] { 0, 1 }, log.ToArray());
    }

    public static void AnAsyncIteratorIsCancelledByEitherToken()
    {
        var (token, item) = (Parameter(typeof(CancellationToken)), Variable(typeof(long)));
        var log = new List<string>();
        var check = Call(token, nameof(CancellationToken.ThrowIfCancellationRequested), null);
        var each = AwaitForEach(item, Of(() => Count(log)), Block(check, YieldReturn(item)));
        var body = Iterator(typeof(IAsyncEnumerable<long>), AwaitUsing(null, Of(() => new Resource(log)), each), token);
        var tree = Lambda<Func<CancellationToken, IAsyncEnumerable<long>>>(body, token);
        That(new Unchanging().Visit(tree) == tree);
        var copy = Compiler.Compile(tree);
        Equal(new[] { 1L, 2L }, copy(default).Take(2).ToArrayAsync().AsTask().Result);
        Equal(new[] { "counted", "disposed" }, log.ToArray());
        using var live = new CancellationTokenSource();
        foreach (
            var (first, second) in new (CancellationToken, CancellationToken)[]
            {
                (new(true), default),
                (default, new(true)),
                (live.Token, new(true)),
            }
        )
            Throws<OperationCanceledException>(() =>
                copy(first).GetAsyncEnumerator(second).MoveNextAsync().AsTask().GetAwaiter().GetResult()
            );
    }

    public static void AnAsyncTreeSurvivesJson()
    {
        var json = TreeJson.Export(Adding());
        That(json.Contains("\"version\":2") && TreeJson.Export(Lambda(Number, Number)).Contains("\"version\":1"));
        var add = (Func<Task<int>, int, Task<int>>)Compiler.Compile((LambdaExpression)TreeJson.Import(json));
        Equal(3, add(Task.FromResult(1), 2).Result);
    }

    public static void ACollectibleStateMachineIsFreed()
    {
        using var compiler = new TreeCompiler(new() { Engine = Options.Engine, Collectible = true });
        [MethodImpl(MethodImplOptions.NoInlining)]
        WeakReference Run()
        {
            var add = compiler.Compile(Adding());
            GC.Collect();
            GC.WaitForPendingFinalizers();
            Equal(3, add(Task.FromResult(1), 2).Result);
            return new(add.Method.Module.Assembly);
        }
        That(IsFreed(Run()));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Fail() => throw new FormatException();

    private static async IAsyncEnumerable<int> Count(List<string> log)
    {
        try
        {
            for (var number = 1; ; number++)
            {
                await Task.Yield();
                yield return number;
            }
        }
        finally
        {
            log.Add("counted");
        }
    }

    private sealed class Resource(List<string> log) : IAsyncDisposable
    {
        async ValueTask IAsyncDisposable.DisposeAsync()
        {
            await Task.Yield();
            log.Add("disposed");
        }
    }

    private sealed class Unchanging : ExpressionVisitor;

    private sealed class Posting : SynchronizationContext
    {
        public override void Post(SendOrPostCallback work, object? state) =>
            new Thread(() =>
            {
                SetSynchronizationContext(this);
                work(state);
            }).Start();
    }
}
