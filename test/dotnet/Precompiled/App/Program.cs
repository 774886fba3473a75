using System.Diagnostics.CodeAnalysis;
using System.Diagnostics.Metrics;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Ilex;
using Model;
using static System.Linq.Expressions.Expression;

internal static class Program
{
    private readonly record struct Secret(int Value);

    private sealed class Picker<T>
    {
        public string Pick(T value) => "generic";

        public string Pick(int value) => "int";
    }

    private struct Counter
    {
        public int Count;

        public int Bump() => ++Count;
    }

    [Precompile]
    private static void Trees(TreeCompiler compiler)
    {
        Console.WriteLine("What a method prints is no error: not this.");
        File.AppendAllText("runs.txt", "+");
        compiler.CompileAll([.. Captured(0, ""), .. OverModel()]);
        Formula(compiler);
    }

    private static void Main()
    {
        File.WriteAllText("main.txt", "");
        var counts = new SortedDictionary<string, long>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Name == "Ilex")
                listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<long>(
            (instrument, count, _, _) => counts[instrument.Name] = counts.GetValueOrDefault(instrument.Name) + count
        );
        listener.SetMeasurementEventCallback<double>(
            (instrument, _, _, _) => counts[instrument.Name] = counts.GetValueOrDefault(instrument.Name) + 1
        );
        listener.Start();

        var compiler = new TreeCompiler(new() { Fallback = tree => () => (object)"fallback" });
        Console.WriteLine(string.Join(" | ", Captured(4, "b").Select(tree => compiler.Compile(tree)())));
        Console.WriteLine(string.Join(" | ", OverModel().Select(tree => compiler.Compile(tree)())));
        Console.WriteLine($"{Library.Rules.Taxed(10, 20)} | {Formula(compiler)(3)}");
        try
        {
            Console.WriteLine(TreeCompiler.Shared.Compile<Func<int, int>>(other => other - 1)(1));
        }
        catch (IlexException error)
        {
            Console.WriteLine(error.Message.ReplaceLineEndings(" "));
        }
        Console.WriteLine(string.Join(' ', counts.Select(each => $"{each.Key}={each.Value}")));
    }

    private static Func<int, string> Formula(TreeCompiler compiler) =>
        compiler.Compile<Func<int, string>>("n => $\"{Enumerable.Range(1, n).Sum(i => i * 1.5m)}\"");

    private static Expression<Func<object?>> Boxed(Expression body) =>
        Lambda<Func<object?>>(Convert(body, typeof(object)));

    private static string Inspect(Expression<Func<int, int>> quoted) => $"{quoted.Body.NodeType} {quoted.Compile()(1)}";

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "C# builds an anonymous type's node so.")]
    [UnconditionalSuppressMessage("AOT", "IL3050", Justification = "C# builds an array's node so.")]
    private static List<Expression<Func<object?>>> Captured(int number, string text)
    {
        Secret[] secrets = [new(1), new(number + 1)];
        var (picker, counter, variable) = (new Picker<int>(), new Counter { Count = number }, Variable(typeof(int)));
        Expression<Func<IRuntimeVariables, object?>> first = list => list[0];
        Expression<Func<Picker<int>, string>> byNumber = each => each.Pick(1);
        var generic = typeof(Picker<int>)
            .GetMethods()
            .First(each => each.Name == "Pick" && each != ((MethodCallExpression)byNumber.Body).Method);
        var bump = Call(Constant(counter), typeof(Counter).GetMethod(nameof(Counter.Bump))!);
        // The build's tree uses one node twice, and has other names.
        var (two, named) = (Constant(2), Variable(typeof(int), text));
        var doubled = Block([named], Assign(named, Add(two, number == 0 ? two : Constant(2))));
        var pause = IlexExpression.Await(((Expression<Func<YieldAwaitable>>)(() => Task.Yield())).Body);
        Expression<Func<Secret>> last = () => secrets[1];
        var later = IlexExpression.AsyncLambda<Func<Task<Secret>>>(Block(pause, last.Body));
        var items = IlexExpression.IteratorLambda<Func<IEnumerable<Secret>>>(IlexExpression.YieldReturn(last.Body));
        var stream = IlexExpression.IteratorLambda<Func<IAsyncEnumerable<Secret>>>(
            Block(pause, IlexExpression.YieldReturn(last.Body))
        );
        Expression<Func<Task<Secret>, IEnumerable<Secret>, IAsyncEnumerable<Secret>, object?>> total = (a, b, c) =>
            a.Result.Value + b.Single().Value + c.ToBlockingEnumerable(default).Single().Value;
        return
        [
            Boxed(Invoke(total, Invoke(later), Invoke(items), Invoke(stream))),
            Boxed(doubled),
            () => secrets.Where(each => each.Value <= number + 1).Sum(each => each.Value * 1.5m),
            () => secrets.Select(each => new { each.Value, text }).Last().ToString(),
            () => secrets.Select(each => Inspect(x => x + each.Value + number)).Last(),
            () => Inspect(x => -x),
            () => typeof(Secret).Name + (DayOfWeek)number + 2.5 + 'c',
            Boxed(Call(Constant(picker), ((MethodCallExpression)byNumber.Body).Method, Constant(1))),
            Boxed(Call(Constant(picker), generic, Constant(1))),
            Boxed(Add(bump, bump)),
            Boxed(Block([variable], Assign(variable, Constant(8)), Invoke(first, RuntimeVariables(variable)))),
        ];
    }

    private static List<Expression<Func<object?>>> OverModel() =>
        [
            Boxed(Convert(Field(null, typeof(Level).GetField("High")!), typeof(long))),
            Boxed(Field(null, typeof(Limits).GetField("Most")!)),
            Boxed(TypeIs(New(typeof(Shape)), typeof(IDisposable))),
        ];
}
