using System.Linq.Expressions;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using Ilex;
using static System.Linq.Expressions.Expression;

// It never calls Expression.Compile, which would keep from the trimmer what Ilex must keep for itself.
try
{
    var k = 3;
    Expression<Func<int, int>> scale = x => x * k;
    Console.WriteLine($".NET {Environment.Version.Major}: {scale.CompileIlex()(5)}");
}
catch (IlexException error)
{
    Console.WriteLine(error.Message);
    return;
}

foreach (var collectible in new[] { false, true })
{
    using var compiler = new TreeCompiler(new() { Collectible = collectible });
    Console.WriteLine(string.Join(" | ", Trees().Select(tree => compiler.Compile(tree)())));
}

var order = new Order { Total = 120.5m, Tags = ["holly", "ivy"] };
string[] formulas =
[
    "Total > 100 && Tags.Any(t => t.StartsWith(\"i\"))",
    "Math.Abs(-7) / 2",
    "$\"{Math.Round(Total / 7, 2)} {new DateTime(2024, 2, 28).AddDays(1):yyyy-MM-dd} {Tags[0].PadLeft(6, '*')}\"",
    "(from tag in Tags let size = tag.Length select new { tag, size }).Last()",
    "Tags.ToArray()[1..] is [var last] ? last : null",
];
var ofOrder = new TextOptions { MembersOf = typeof(Order) };
Console.WriteLine(
    string.Join(" | ", formulas.Select(text => TreeCompiler.Shared.Compile<Func<Order, object>>(text, ofOrder)(order)))
);

const string Pausing = """
    async task =>
    {
        var sum = 0;
        await foreach (var each in Later()) sum += each;
        return sum;
        async IAsyncEnumerable<int> Later() { await Task.Yield(); foreach (var each in Now()) yield return each + await task; }
        IEnumerable<int> Now() { yield return 0; yield return 1; }
    }
    """;
var pausing = TreeCompiler.Shared.Compile<Func<Task<int>, Task<int>>>(Pausing, new() { Trusted = true });
Console.WriteLine(await pausing(Task.FromResult(1)));

Expression<Func<Order, decimal>> total = each => each.Total + each.Tags.Count(tag => tag != "");
TreeCompiler.Shared.Save("Saved.dll", "Saved", [new("Total", total)]);

static IEnumerable<Expression<Func<object?>>> Trees()
{
    var (number, text, maybe) = (4, "b", (int?)2);
    Secret[] secrets = [new(1), new(5)];
    yield return () => secrets.Where(each => each.Value < number).Sum(each => each.Value * 1.5m);
    yield return () => secrets.Select(each => secrets.Count(other => other.Value <= each.Value)).Max();
    yield return () => "a" + text + "c" + text + "d" + text;
    yield return () => (maybe + number) * (decimal?)maybe ?? 0;
    yield return () => secrets.AsEnumerable().Select(each => Secret.KindOf(() => each.Value + number)).First();
    yield return () => typeof(Order).Name;

    Expression<Func<object?>> Boxed(Expression body) => Lambda<Func<object?>>(Convert(body, typeof(object)));
    var cases = "abcdefgh".Select(letter => SwitchCase(Constant((int)letter), Constant($"{letter}")));
    yield return Boxed(Switch(Constant(text), Constant(0), [.. cases]));
    yield return Boxed(TypeEqual(Constant(text, typeof(object)), typeof(string)));
    yield return Boxed(Power(Constant(2.0), Constant(5.0)));
    yield return Boxed(
        TryCatch(Divide(Constant(1), Constant(0)), Catch(typeof(Exception), Constant(-1), Constant(true)))
    );
    var variable = Variable(typeof(int));
    Expression<Func<IRuntimeVariables, object?>> first = list => list[0];
    yield return Boxed(Block([variable], Assign(variable, Constant(8)), Invoke(first, RuntimeVariables(variable))));

    var emitted = AssemblyBuilder
        .DefineDynamicAssembly(new("Emitted"), AssemblyBuilderAccess.Run)
        .DefineDynamicModule("Emitted")
        .DefineType("Ghost");
    var field = emitted.DefineField("Value", typeof(int), FieldAttributes.Public);
    var type = emitted.CreateType();
    yield return Boxed(Assign(Field(New(type.GetConstructor([])!), type.GetField(field.Name)!), Constant(9)));
}

internal readonly record struct Secret(int Value)
{
    public static ExpressionType KindOf(Expression<Func<int>> quoted) => quoted.Body.NodeType;
}

public sealed class Order
{
    public decimal Total { get; set; }
    public List<string> Tags { get; set; } = [];
}
